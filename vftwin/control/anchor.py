"""Where a spring is anchored, and how that anchor slides as the tool moves.

The spring's energy is V = ½ zᵀ K z, for the stretch z from the tool to the anchor. The anchor
slides to a place s that depends on the tool's pose, so the gradient of V has two terms:

    w = Jᵀ K z − (uᵀ Jᵀ K z) ∇s

J is the derivative of z, and u the anchor's twist per unit of s. The second term is what makes a
lagging wrist hold the hand back along a bend. Without it, the bend would wind the spring up for
free. Twists and wrenches are those of `teleoperation`: PSM axes, then the tool's own.
"""

import math
from typing import NamedTuple

import numpy as np

from vftwin._jit import inlined, kernel
from vftwin._poses import displacement
from vftwin._types import Array
from vftwin._vectors import (
    Numbers,
    Vector,
    angular,
    conjugate,
    cross,
    dot,
    linear,
    norm,
    orientation,
    plus,
    rotate,
    times,
)

MOTION, GRADIENT, FREE = range(3)  # The rows of `Anchor.slide`.


class Anchor(NamedTuple):
    """A guide's answer, complete.

    Attributes:
        attractor: The pose that the guide aims at, for the trace.
        pose: The end of the spring: the attractor, slid on until it is level with the tool.
        precision: As in `Attractor`.
        slide: 3×6. The rows are u, ∇s, and the tool's twist that leaves the stretch as it is.
        overrun: How far the tool is ahead of the attractor, at a path's end or where the
            attractor cannot keep up. A spring of the position's stiffness holds that back.
        distance: As in `Attractor`.
    """

    attractor: Array
    pose: Array
    precision: Array
    slide: Array
    overrun: float
    distance: float


@inlined
def pose_error(tool: Array, target: Array) -> Array:
    """The `Pose` logarithm of `target` at `tool`."""
    step = displacement(tool, target)
    return np.array(linear(step) + in_tool_axes(tool, angular(step)))


@kernel
def in_tool_axes(tool: Array, vector: Vector) -> Vector:
    return rotate(conjugate(orientation(tool)), vector)


@kernel
def as_torque(turn: Numbers, moment: Vector) -> Vector:
    """The torque that does the work of `moment` on the rotation vector `turn`: J_l⁻ᵀ m."""
    angle, once = norm(turn), cross(turn, moment)
    second = (1 - angle / 2 / math.tan(angle / 2)) / angle**2 if angle > 1e-4 else 1 / 12
    return plus(plus(moment, times(once, 0.5)), times(cross(turn, once), second))


@kernel
def sliding_stiffness(stiffness: Array, slide: Array, stop: float) -> Array:
    """Aᵀ K A + stop ∇s ∇sᵀ, with A = I − free ∇sᵀ: the stiffness that the tool meets."""
    free, gradient, result = slide[FREE], slide[GRADIENT], np.empty((6, 6))
    pull = np.empty(6)
    for row in range(6):
        pull[row] = dot(stiffness[row], free)
    along = dot(pull, free) + stop
    for row in range(6):
        for column in range(6):
            crossed = pull[row] * gradient[column] + gradient[row] * pull[column]
            result[row, column] = stiffness[row, column] - crossed
            result[row, column] += along * gradient[row] * gradient[column]
    return result


@kernel
def stiffness_along(stiffness: Array, direction: Vector, first: int) -> float:
    """dᵀ K d, in the block of the position (`first` is 0) or of the rotation (3)."""
    total = 0.0
    for row in range(3):
        for column in range(3):
            total += direction[row] * stiffness[first + row, first + column] * direction[column]
    return total
