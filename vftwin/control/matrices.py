"""Compiled arithmetic on matrices so small that a call to BLAS or LAPACK outweighs the work."""

import math

import numpy as np

from vftwin._jit import inlined, kernel
from vftwin._types import Array

_ROUNDING = 1e-16
_MOST_SWEEPS = 50  # It converges quadratically, in under ten.


@kernel
def times_transposed(a: Array, b: Array) -> Array:
    """A Bᵀ."""
    product = np.empty((len(a), len(b)))
    for row in range(len(a)):
        for column in range(len(b)):
            total = 0.0
            for k in range(a.shape[1]):
                total += a[row, k] * b[column, k]
            product[row, column] = total
    return product


@kernel
def transposed(matrix: Array) -> Array:
    """A copy, so that every kernel is compiled for one memory layout only."""
    result = np.empty((matrix.shape[1], matrix.shape[0]))
    for row in range(matrix.shape[0]):
        for column in range(matrix.shape[1]):
            result[column, row] = matrix[row, column]
    return result


@kernel
def congruence(outer: Array, symmetric: Array) -> Array:
    """A S Aᵀ."""
    return times_transposed(times_transposed(outer, symmetric), outer)


@kernel
def cholesky(matrix: Array) -> Array:
    """The lower L with L Lᵀ = `matrix`. Unless that is positive definite, L ends in NaN."""
    lower = np.zeros(matrix.shape)
    for row in range(len(matrix)):
        for column in range(row + 1):
            rest = matrix[row, column]
            for k in range(column):
                rest -= lower[row, k] * lower[column, k]
            if column < row:
                lower[row, column] = rest / lower[column, column]
            else:
                lower[row, row] = math.sqrt(rest) if rest > 0 else math.nan
    return lower


@kernel
def inverse_of_lower(lower: Array) -> Array:
    inverse = np.zeros(lower.shape)
    for row in range(len(lower)):
        inverse[row, row] = 1 / lower[row, row]
        for column in range(row):
            total = 0.0
            for k in range(column, row):
                total += lower[row, k] * inverse[k, column]
            inverse[row, column] = -total * inverse[row, row]
    return inverse


@inlined
def eigen(symmetric: Array) -> tuple[Array, Array]:
    """A matrix with the eigenvalues on its diagonal, and the eigenvectors as rows.

    Jacobi's rotations skip what is zero already, and most of a stiffness is.
    """
    size, scale = len(symmetric), 0.0
    values, vectors = np.empty(symmetric.shape), np.empty(symmetric.shape)
    for p in range(size):
        for q in range(size):
            values[p, q], vectors[p, q] = (symmetric[p, q] + symmetric[q, p]) / 2, p == q
            scale += abs(values[p, q])
    if not math.isfinite(scale):
        raise np.linalg.LinAlgError
    for _ in range(_MOST_SWEEPS):
        is_diagonal = True
        for p in range(size):
            for q in range(p):
                if abs(values[p, q]) > _ROUNDING * scale:
                    is_diagonal = False
                    _rotate_away(values, vectors, p, q)
        if is_diagonal:
            break
    return values, vectors


@inlined
def _rotate_away(values: Array, vectors: Array, p: int, q: int) -> None:
    """Turn both in the plane of the axes p and q, so that `values[p, q]` becomes zero."""
    pp, pq, qq = values[p, p], values[p, q], values[q, q]
    ratio = (qq - pp) / (2 * pq)
    tangent = math.copysign(1 / (abs(ratio) + math.sqrt(1 + ratio * ratio)), ratio)
    cosine = 1 / math.sqrt(1 + tangent * tangent)
    sine = tangent * cosine
    for k in range(len(values)):
        a, b = values[p, k], values[q, k]
        values[p, k] = values[k, p] = cosine * a - sine * b
        values[q, k] = values[k, q] = sine * a + cosine * b
        a, b = vectors[p, k], vectors[q, k]
        vectors[p, k], vectors[q, k] = cosine * a - sine * b, sine * a + cosine * b
    values[p, p], values[q, q] = pp - tangent * pq, qq + tangent * pq
    values[p, q] = values[q, p] = 0.0


@kernel
def clipped_power(symmetric: Array, most: float, power: float) -> Array:
    """U diag(clip(λ, 0, most)^power) Uᵀ, from the eigenvalues λ and eigenvectors U."""
    values, vectors = eigen(symmetric)
    size, largest = len(values), 0.0
    for k in range(size):
        largest = max(largest, values[k, k])
    negligible = 1e-12 * min(largest, most)  # A root would blow rounding errors up.
    result = np.zeros(symmetric.shape)
    for k in range(size):
        if values[k, k] > negligible:
            weight = min(values[k, k], most) ** power
            for row in range(size):
                for column in range(size):
                    result[row, column] += weight * vectors[k, row] * vectors[k, column]
    return result
