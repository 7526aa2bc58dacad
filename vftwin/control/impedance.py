"""Stiffness from precision, and damping from stiffness. All matrices are 6×6, at the tool."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import conjugate, displacement, join, rotate
from vftwin._types import Array
from vftwin.control.settings import ControllerSettings

_ANY_PRECISION = (0.0, 1e-3)


class StiffnessLaw:
    """K = K_nom^½ g(P) K_nom^½, where g maps each eigenvalue from [λ⁻, λ⁺] onto [0, 1]."""

    def __init__(self, settings: ControllerSettings) -> None:
        ranges = [settings.precision_range, settings.rotational_precision_range]
        low, high = np.repeat(
            ranges if settings.variable_stiffness else [_ANY_PRECISION] * 2, 3, 0
        ).T
        root = np.sqrt([*settings.stiffness, *settings.rotational_stiffness])
        self._floor = np.diag(low)
        # Metres and radians become comparable first, since a precision may couple the two.
        self._normaliser = 1 / np.sqrt(np.outer(high - low, high - low))
        self._nominal = np.outer(root, root)

    def __call__(self, precision: Array) -> Array:
        normalised = (precision - self._floor) * self._normaliser
        return self._nominal * _clip_eigenvalues(normalised, 1.0, 1.0)


def cosine_fade(distance: float, start: float, end: float) -> float:
    """1 up to `start`, 0 from `end` on, and half a cosine between."""
    progress = min(max((distance - start) / (end - start), 0.0), 1.0)
    return (1 + math.cos(math.pi * progress)) / 2


@kernel
def pose_error(tool: Array, target: Array) -> Array:
    """The `Pose` logarithm of `target` at `tool`."""
    step = displacement(tool, target)
    return join(step[:3], rotate(conjugate(tool[3:]), step[3:]))


@kernel
def inertia_roots(to_tool: Array, jacobian: Array, mass_matrix: Array) -> tuple[Array, Array]:
    """Λ^½ and Λ^−½, for the MTM's inertia as seen at the tool: Λ⁻¹ = T J M⁻¹ Jᵀ Tᵀ."""
    joints_to_tool = _product(to_tool, jacobian)
    mobility = _congruence(joints_to_tool, _function_of(np.linalg.eigh(mass_matrix), -1.0))
    spectrum = np.linalg.eigh(mobility)
    return _function_of(spectrum, -0.5), _function_of(spectrum, 0.5)


@kernel
def freed(stiffness: Array, direction: Array) -> Array:
    """Π K Π with Π = I − t tᵀ: no force along the translation t, and none from moving along it."""
    projector = np.zeros((6, 6))
    for row in range(6):
        projector[row, row] = 1.0
    for row in range(3):
        for column in range(3):
            projector[row, column] -= direction[row] * direction[column]
    return _congruence(projector, stiffness)


@kernel
def modal(stiffness: Array, roots: tuple[Array, Array], fastest: float, power: float) -> Array:
    """Q min(κ, fastest²)^power Qᵀ, from the double diagonalisation Λ = Q Qᵀ, K = Q κ Qᵀ.

    Power 1 is the stiffness with its fast modes softened. Power ½, times 2ζ, is its damping.
    """
    root, inverse_root = roots
    modes = _clip_eigenvalues(_congruence(inverse_root, stiffness), fastest**2, power)
    return _congruence(root, modes)


@kernel
def _clip_eigenvalues(matrix: Array, most: float, power: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    negligible = 1e-12 * min(values[-1], most)  # A root would blow rounding errors up.
    for i in range(len(values)):
        values[i] = min(values[i], most) if values[i] > negligible else 0.0
    return _function_of((values, vectors), power)


@kernel
def _function_of(spectrum: tuple[Array, Array], power: float) -> Array:
    """U diag(λ^power) Uᵀ."""
    values, vectors = spectrum
    matrix = np.zeros((len(values), len(values)))
    for k in range(len(values)):
        weight = values[k] ** power
        for row in range(len(values)):
            for column in range(len(values)):
                matrix[row, column] += weight * vectors[row, k] * vectors[column, k]
    return matrix


@kernel
def _product(a: Array, b: Array) -> Array:
    """`a @ b` for any memory layout. At this size it is as fast as BLAS."""
    result = np.zeros((a.shape[0], b.shape[1]))
    for row in range(a.shape[0]):
        for k in range(a.shape[1]):
            for column in range(b.shape[1]):
                result[row, column] += a[row, k] * b[k, column]
    return result


@kernel
def _congruence(outer: Array, inner: Array) -> Array:
    return _product(_product(outer, inner), outer.T)
