"""Compiled arithmetic on matrices so small that a call to BLAS or LAPACK outweighs the work."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array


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


@kernel
def clipped_power(symmetric: Array, most: float, power: float) -> Array:
    """U diag(clip(λ, 0, most)^power) Uᵀ, from the eigenvalues λ and eigenvectors U."""
    values, vectors = np.linalg.eigh(symmetric)
    negligible = 1e-12 * min(values[-1], most)  # A root would blow rounding errors up.
    result = np.zeros(symmetric.shape)
    for k in range(len(values)):
        if values[k] > max(negligible, 0.0):
            weight = min(values[k], most) ** power
            for row in range(len(values)):
                for column in range(len(values)):
                    result[row, column] += weight * vectors[row, k] * vectors[column, k]
    return result
