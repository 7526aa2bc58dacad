"""Least squares over a chain of unknowns, in time and memory linear in its length.

The unknowns are δ₀ … δ_{K−1}, each of size d. A control row ties three neighbours together, and a
via row touches one. The normal equations of such a system have a condition number that grows as
K⁴, 10¹⁶ at K = 10,000, so they are never formed: each row is rotated straight into the factor
UᵀDU of the Hessian, with U unit upper triangular. The rotations are Gentleman's form of Givens',
which needs no square root and is indifferent to how unequal the rows' weights are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vftwin._jit import kernel
from vftwin._types import Array


class Rows(NamedTuple):
    """The sum of squares Σₖ |Aₖ δₖ + Bₖ δₖ₊₁ + Cₖ δₖ₊₂ + rₖ|²_w + Σⱼ |Vⱼ δ_{*(j)} + eⱼ|².

    Attributes:
        jacobians: Aₖ, Bₖ and Cₖ, each (K − 2, d, d).
        residuals: rₖ, (K − 2, d).
        weights: w, one for each axis of a residual, (d,).
        via_jacobians: Vⱼ, (J, d, d).
        via_residuals: eⱼ, (J, d).
        via_steps: *(j), strictly increasing, (J,).
        held: How many of the first unknowns are held at zero, at most two.
    """

    jacobians: tuple[Array, ...]
    residuals: Array
    weights: Array
    via_jacobians: Array
    via_residuals: Array
    via_steps: NDArray[np.intp]
    held: int


class Factorization:
    """The QR factorisation of `Rows`.

    Block k of `_band` is the d rows of U that start at δₖ, with D on their diagonal, and then the
    rotated residual.
    """

    def __init__(self, rows: Rows) -> None:
        count, dim = rows.residuals.shape
        width = 3 * dim + 1
        self._held = rows.held
        self._band = np.zeros((count + 2, dim, width))
        _factorize(*rows, self._band, np.zeros((3 * dim, width)), np.zeros(width))

    def solve(self) -> tuple[Array, float]:
        """The minimiser δ, (K, d), and by how much it lowers the sum of squares."""
        steps, dim, _ = self._band.shape
        solution = np.zeros((steps + 2) * dim)
        decrease = _substitute(self._band, self._held, solution)
        return solution.reshape(-1, dim)[:steps], decrease

    def covariances(self) -> Array:
        """The diagonal blocks of the inverse Hessian, (K, d, d)."""
        steps, dim, _ = self._band.shape
        blocks = np.zeros((steps, dim, dim))
        roots = np.zeros((2, 2 * dim, 2 * dim))
        _marginalize(self._band, self._held, blocks, roots, np.zeros(3 * dim))
        return blocks


@kernel
def _absorb(triangle: Array, row: Array, weight: float) -> None:
    """Add weight · rowᵀrow to the UᵀDU in `triangle`. This overwrites `row`."""
    size, width = triangle.shape
    for i in range(size):
        lead = row[i]
        gain = weight * lead * lead
        if gain < 1e-290:
            continue
        total = triangle[i, i] + gain
        keep, take = triangle[i, i] / total, weight * lead / total
        triangle[i, i] = total
        for j in range(np.uintp(i + 1), np.uintp(width)):  # Unsigned: no test for wrap-around.
            old, new = triangle[i, j], row[j]
            triangle[i, j] = keep * old + take * new
            row[j] = new - lead * old
        weight *= keep
        if weight == 0.0:
            return


@kernel
def _factorize(
    jacobians: tuple[Array, ...],
    residuals: Array,
    weights: Array,
    via_jacobians: Array,
    via_residuals: Array,
    via_steps: NDArray[np.intp],
    held: int,
    band: Array,
    window: Array,
    row: Array,
) -> None:
    """Slide a window over (δₖ, δₖ₊₁, δₖ₊₂), absorbing the rows that start at δₖ."""
    steps, dim, width = band.shape
    first, second, third = jacobians
    last, via = width - 1, 0
    for k in range(steps):
        if via < via_steps.shape[0] and via_steps[via] == k:
            if k >= held:
                for i in range(dim):
                    for j in range(last):
                        row[j] = via_jacobians[via, i, j] if j < dim else 0.0
                    row[last] = via_residuals[via, i]
                    _absorb(window, row, 1.0)
            via += 1
        if k < steps - 2:
            for i in range(dim):
                for j in range(dim):
                    row[j] = first[k, i, j] if k >= held else 0.0
                    row[dim + j] = second[k, i, j] if k + 1 >= held else 0.0
                    row[2 * dim + j] = third[k, i, j]
                row[last] = residuals[k, i]
                _absorb(window, row, weights[i])
        for i in range(dim):
            for j in range(width):
                band[k, i, j] = window[i, j]
        for i in range(last):
            for j in range(np.uintp(width)):
                window[i, j] = 0.0
            if i + dim < last:
                for j in range(np.uintp(i), np.uintp(2 * dim)):
                    window[i, j] = window[i + dim, j + np.uintp(dim)]
                window[i, last] = window[i + dim, last]


@kernel
def _substitute(band: Array, held: int, solution: Array) -> float:
    steps, dim, width = band.shape
    decrease = 0.0
    for k in range(steps - 1, held - 1, -1):
        for i in range(dim - 1, -1, -1):
            value = band[k, i, width - 1]
            decrease += band[k, i, i] * value * value
            for j in range(i + 1, width - 1):
                value += band[k, i, j] * solution[k * dim + j]
            solution[k * dim + i] = -value
    return decrease


@kernel
def _marginalize(band: Array, held: int, blocks: Array, roots: Array, source: Array) -> None:
    """Takahashi's recursion from the far end, on square roots so that nothing cancels.

    The joint covariance of (δₖ₊₁, δₖ₊₂) is kept as UᵀDU: 2d independent sources of noise, one in
    each row. Step k adds d more. Each source is substituted back to δₖ and absorbed into the joint
    covariance of (δₖ, δₖ₊₁).
    """
    steps, dim, _ = band.shape
    later, joint = roots[0], roots[1]
    for k in range(steps - 1, held - 1, -1):
        for i in range(2 * dim):
            for j in range(2 * dim):
                later[i, j], joint[i, j] = joint[i, j], 0.0
        for s in range(3 * dim):
            variance = 1.0 / band[k, s, s] if s < dim else later[s - dim, s - dim]
            for j in range(3 * dim):
                source[j] = later[s - dim, j - dim] if dim <= s < j else 0.0
            source[s] = 1.0
            for i in range(min(s, dim) - 1, -1, -1):
                value = 0.0
                for j in range(np.uintp(i + 1), np.uintp(3 * dim)):
                    value -= band[k, i, j] * source[j]
                source[i] = value
            _absorb(joint, source, variance)
        for i in range(dim):
            for j in range(i + 1):
                value = joint[j, j] * (joint[j, i] if j < i else 1.0)
                for s in range(j):
                    value += joint[s, s] * joint[s, i] * joint[s, j]
                blocks[k, i, j] = blocks[k, j, i] = value
