"""The left hand's assistance: a steady force away from the scissors, which tensions the tissue.

It does work on purpose, so it is outside the passivity ledger.
"""

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import Quaternion, Vector, conjugate, dot, linear, minus, norm, rotate, times
from vftwin.control.impedance import cosine_fade
from vftwin.control.ramp import Ramp
from vftwin.control.settings import ControllerSettings
from vftwin.control.state import ArmState

_CORE_RADIUS = 0.003  # The radial direction is undefined on the axis, so the force fades there.
_TERMINAL_SPEED = 0.05  # Of a released MTM, m/s.
_BRAKING_DISTANCE = 0.02  # The damper reaches this much further than the force.


class TensionAid:
    """Pushes along the radius of a cylinder about `axis` through the right PSM's tip."""

    def __init__(self, settings: ControllerSettings, base_rotation: Array, axis: Array) -> None:
        self._force = settings.tension_force
        self._fade_start, self._fade_end = (radius * 1e-3 for radius in settings.tension_fade_mm)
        self._to_display = conjugate(base_rotation)
        self._axis = linear(axis)
        self._ramp = Ramp(settings.ramp_time)

    def restart(self) -> None:
        self._ramp.value = 0.0

    def wrench(self, left: ArmState, right: ArmState, gain: float) -> Array:
        if not left.following:
            self.restart()
            return np.zeros(6)
        radius, outward, speed = _cylindrical(
            self._axis, right.psm_pose, left.psm_setpoint, self._to_display, left.mtm_twist
        )
        push = cosine_fade(radius, self._fade_start, self._fade_end)
        brake = cosine_fade(radius, self._fade_end, self._fade_end + _BRAKING_DISTANCE)
        drag = brake * max(speed, 0.0) / _TERMINAL_SPEED
        force = self._force * self._ramp.toward(gain) * (push - drag)
        return np.array([*times(outward, force), 0.0, 0.0, 0.0])


@kernel
def _cylindrical(
    axis: Vector, centre: Array, tool: Array, to_display: Quaternion, hand_twist: Array
) -> tuple[float, Vector, float]:
    """The tool's radius, the outward direction in display axes, and the hand's speed along it."""
    offset = minus(linear(tool), linear(centre))
    radial = minus(offset, times(axis, dot(offset, axis)))
    outward = rotate(to_display, times(radial, 1 / max(norm(radial), _CORE_RADIUS)))
    return norm(radial), outward, dot(linear(hand_twist), outward)
