"""The coupling between hand and tool.

With B the rotation from display axes to the PSM's frame, and anchors marked 0:

    p = p₀ + α B (p_mtm − p_mtm₀)        R = B R_mtm R_mtm₀ᵀ Bᵀ R₀

Twists and wrenches at the tool have their linear half in the PSM's frame and their angular half
in the tool's own axes, like the tangent vectors of `Pose`.
"""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import capped, displaced, displacement, rotate_both
from vftwin._types import Array
from vftwin._vectors import AXES, Numbers, axis, conjugate, rotate, times
from vftwin.control.state import PERIOD, ArmState

_CORRECTION_TIME = 0.5
_POSITION_TOLERANCE = 0.002
_ANGLE_TOLERANCE = math.radians(5)


@kernel
def couple(base_rotation: Numbers, scale: float, mtm0: Array, psm0: Array, mtm: Array) -> Array:
    """The pose that the PSM is commanded to."""
    step = rotate_both(base_rotation, displacement(mtm0, mtm))
    for i in range(3):
        step[i] *= scale
    return displaced(psm0, step)


@kernel
def hand_to_tool(base_rotation: Numbers, scale: float, tool: Array) -> Array:
    """T, with twist_tool = T twist_hand. Equal power then makes wrench_hand = Tᵀ wrench_tool."""
    matrix = np.zeros((6, 6))
    to_display = conjugate(base_rotation)
    for row in range(3):
        linear, angular = (
            rotate(to_display, times(AXES[row], scale)),
            rotate(to_display, axis(tool, row)),
        )
        for column in range(3):
            matrix[row, column], matrix[3 + row, 3 + column] = linear[column], angular[column]
    return matrix


class CommandedTool:
    """The tool's pose as the hand commands it, which keeps the PSM's lag out of the force loop.

    The dVRK does not publish its anchors, so this follows the hand from tick to tick and leans
    toward the published setpoint. It never strays far from it: at a joint limit nothing winds up.
    """

    def __init__(self, base_rotation: Numbers) -> None:
        self._base_rotation = base_rotation
        self._anchors: tuple[Array, Array] | None = None

    def update(self, arm: ArmState) -> Array:
        pose = arm.psm_setpoint
        if arm.following and self._anchors is not None:
            pose = _follow(self._base_rotation, arm.scale, *self._anchors, arm.mtm_pose, pose)
        self._anchors = (arm.mtm_pose, pose) if arm.following else None
        return pose


@kernel
def _follow(
    base_rotation: Numbers, scale: float, mtm0: Array, psm0: Array, mtm: Array, setpoint: Array
) -> Array:
    """`couple`, leaning toward the setpoint."""
    pose = couple(base_rotation, scale, mtm0, psm0, mtm)
    lead = displacement(setpoint, pose)
    for k in range(6):
        lead[k] *= 1 - PERIOD / _CORRECTION_TIME
    return displaced(setpoint, capped(lead, _POSITION_TOLERANCE, _ANGLE_TOLERANCE))
