"""Stiffness from precision, and damping from stiffness. All matrices are 6×6, at the tool."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin.control.matrices import (
    cholesky,
    clipped_power,
    congruence,
    inverse_of_lower,
    times_transposed,
    transposed,
)
from vftwin.control.settings import ControllerSettings

_ANY_PRECISION = (0.0, 1e-3)


class StiffnessLaw:
    """K = K_nom^½ g(P) K_nom^½, where g maps each eigenvalue from [λ⁻, λ⁺] onto [0, 1]."""

    def __init__(self, settings: ControllerSettings) -> None:
        ranges = [settings.precision_range, settings.rotational_precision_range]
        if not settings.variable_stiffness:
            ranges = [_ANY_PRECISION, _ANY_PRECISION]
        low, high = np.repeat(ranges, 3, axis=0).T
        self.nominal = np.array([*settings.stiffness, *settings.rotational_stiffness])
        self._axes = np.array([low, 1 / np.sqrt(high - low), np.sqrt(self.nominal)])

    def __call__(self, precision: Array, share: float = 1.0) -> Array:
        stiffness = np.empty((6, 6))
        _fill_stiffness(self._axes, precision, share, stiffness)
        return stiffness


@kernel
def _fill_stiffness(axes: Array, precision: Array, share: float, stiffness: Array) -> None:
    floor, unit, nominal_root = axes[0], axes[1], axes[2]
    # Metres and radians become comparable first, since a precision may couple the two.
    normalised = np.empty((6, 6))
    for row in range(6):
        for column in range(6):
            above_floor = precision[row, column] - (floor[row] if row == column else 0.0)
            normalised[row, column] = above_floor * unit[row] * unit[column]
    clipped = clipped_power(normalised, 1.0, 1.0)
    for row in range(6):
        for column in range(6):
            nominal = nominal_root[row] * nominal_root[column]
            stiffness[row, column] = share * nominal * clipped[row, column]


def cosine_fade(distance: float, start: float, end: float) -> float:
    """1 up to `start`, 0 from `end` on, and half a cosine between."""
    if distance <= start:
        return 1.0
    return (1 + math.cos(math.pi * min((distance - start) / (end - start), 1.0))) / 2


@kernel
def mobility_root(to_tool: Array, jacobian: Array, mass_matrix: Array) -> Array:
    """The lower C with C Cᵀ = Λ⁻¹ = T J M⁻¹ Jᵀ Tᵀ. Λ is the MTM's inertia as seen at the tool."""
    joints_to_tool = times_transposed(to_tool, transposed(jacobian))
    weighted = times_transposed(joints_to_tool, inverse_of_lower(cholesky(mass_matrix)))
    return cholesky(times_transposed(weighted, weighted))


@kernel
def modal(stiffness: Array, mobility: Array, fastest: float, power: float) -> Array:
    """Q min(κ, fastest²)^power Qᵀ, from the double diagonalisation Λ = Q Qᵀ, K = Q κ Qᵀ.

    Power 1 is the stiffness with its fast modes softened. Power ½, times 2ζ, is its damping.
    `mobility` is the `mobility_root`.
    """
    modes = clipped_power(congruence(transposed(mobility), stiffness), fastest**2, power)
    return congruence(transposed(inverse_of_lower(mobility)), modes)
