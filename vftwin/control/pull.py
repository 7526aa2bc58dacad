"""What one guide asks for at one tick, before passivation and limits."""

import math
from typing import NamedTuple

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import angular, dot, linear, norm, times
from vftwin.control.anchor import (
    GRADIENT,
    MOTION,
    Anchor,
    as_torque,
    pose_error,
    sliding_stiffness,
    stiffness_along,
)
from vftwin.control.impedance import modal

# The roll's torque grows no further past this error. That bounds the first swing when it is let go.
_FULLY_STIFF_ROLL = math.radians(15)


class Pull(NamedTuple):
    """The position's spring and the rotation's are kept apart, since the tank pays them in turn.

    Attributes:
        wrenches: 2×6, that of each spring.
        potentials: Their energies.
        stiffness: 4×2, their mean stiffness: as requested, within the caps, within those of a slow
            link, and as the grip allows.
        damping: 6×6.
        anchor: The guide's answer.
        level: Its fade and ramp. Times the precision, it weighs the spring among several.
        damping_weight: The same for the damper.
    """

    wrenches: Array
    potentials: Array
    stiffness: Array
    damping: Array
    anchor: Anchor
    level: float
    damping_weight: float


@kernel
def fill_springs(
    tool: Array,
    pose: Array,
    slide: Array,
    overrun: float,
    stiffness: Array,
    wrenches: Array,
    potentials: Array,
) -> float:
    """Each spring's energy and its gradient, as `anchor` derives it.

    Returns the mean rotational stiffness that the cap on the roll's torque takes away.
    """
    error = pose_error(tool, pose)
    stretch, roll = error.copy(), max(abs(error[5]), _FULLY_STIFF_ROLL)
    eased = math.sqrt(_FULLY_STIFF_ROLL * (2 * roll - _FULLY_STIFF_ROLL))  # Its square is linear.
    stretch[5] *= eased / roll
    for spring in range(2):
        wrench, own = wrenches[spring], slice(3 * spring, 3 * spring + 3)
        for row in range(6):
            wrench[row] = dot(stretch[own], stiffness[row, own])
        potentials[spring] = max(dot(wrench, stretch) / 2, 0.0)  # Coupling can make it negative.
        moment = (wrench[3], wrench[4], wrench[5] * _FULLY_STIFF_ROLL / eased)
        wrench[3], wrench[4], wrench[5] = as_torque(angular(error), moment)
        stop = _stop(stiffness, slide, overrun) * overrun if spring == 0 else 0.0
        potentials[spring] += stop * overrun / 2
        along = dot(wrench, slide[MOTION]) + stop
        for row in range(6):
            wrench[row] -= along * slide[GRADIENT, row]
    return (1 - _FULLY_STIFF_ROLL / roll) * stiffness[5, 5] / 3


@kernel
def loosen(
    tool: Array,
    pose: Array,
    slide: Array,
    overrun: float,
    stiffness: Array,
    wrenches: Array,
    potentials: Array,
    mobility: Array,
    fastest: float,
    grip: float,
) -> tuple[float, float]:
    """Blend in the springs of a free MTM, whose fast modes are softened. Returns what is left."""
    held = sliding_stiffness(stiffness, slide, _stop(stiffness, slide, overrun))
    free, error = modal(held, mobility, fastest, 1.0), pose_error(tool, pose)
    for k in range(3):
        error[k] -= overrun * slide[MOTION, k]
    for spring in range(2):
        own, energy = slice(3 * spring, 3 * spring + 3), 0.0
        for row in range(6):
            part = dot(error[own], free[row, own])
            wrenches[spring, row] = grip * wrenches[spring, row] + (1 - grip) * part
            energy += error[row] * part / 2
        potentials[spring] = grip * potentials[spring] + (1 - grip) * max(energy, 0.0)

    def left(soft: float, whole: float) -> float:
        return grip + (1 - grip) * (soft / whole if 0 <= soft < whole else 1.0)

    soft, whole = mean_stiffness(free, slide), mean_stiffness(held, slide)
    return left(soft[0], whole[0]), left(soft[1], whole[1])


@kernel
def fill_damping(
    stiffness: Array,
    slide: Array,
    overrun: float,
    mobility: Array,
    fastest: float,
    damping_ratio: float,
    damping: Array,
) -> None:
    """It is always that of the free MTM, since a hand brings its own."""
    met = sliding_stiffness(stiffness, slide, _stop(stiffness, slide, overrun))
    root = modal(met, mobility, fastest, 0.5)
    for row in range(6):
        for column in range(6):
            damping[row, column] = 2 * damping_ratio * root[row, column]


@kernel
def mean_stiffness(stiffness: Array, slide: Array) -> tuple[float, float]:
    """Linear, over the directions across the path, and rotational."""
    tangent = linear(slide[MOTION])
    tangent = times(tangent, 1 / max(norm(tangent), 1e-12))
    translational = stiffness[0, 0] + stiffness[1, 1] + stiffness[2, 2]
    rotational = stiffness[3, 3] + stiffness[4, 4] + stiffness[5, 5]
    across = translational - stiffness_along(stiffness, tangent, 0)
    return across / (3 - dot(tangent, tangent)), rotational / 3


@kernel
def _stop(stiffness: Array, slide: Array, overrun: float) -> float:
    return stiffness_along(stiffness, linear(slide[MOTION]), 0) if overrun else 0.0
