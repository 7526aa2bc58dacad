"""The left hand's assistance: a steady force away from the scissors, which tensions the tissue.

It does work on purpose, so it is outside the passivity ledger.
"""

import numpy as np

from vftwin._poses import conjugate, dot, norm, rotate
from vftwin._types import Array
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
        self._axis = axis
        self._ramp = Ramp(settings.ramp_time)

    def restart(self) -> None:
        self._ramp.value = 0.0

    def wrench(self, left: ArmState, right: ArmState, gain: float) -> Array:
        wrench = np.zeros(6)
        if not left.following:
            self.restart()
            return wrench
        offset = left.psm_setpoint[:3] - right.psm_pose[:3]
        radial = offset - dot(offset, self._axis) * self._axis
        radius = norm(radial)
        outward = rotate(self._to_display, radial / max(radius, _CORE_RADIUS))
        push = cosine_fade(radius, self._fade_start, self._fade_end)
        brake = cosine_fade(radius, self._fade_end, self._fade_end + _BRAKING_DISTANCE)
        drag = brake * max(dot(left.mtm_twist[:3], outward), 0.0) / _TERMINAL_SPEED
        wrench[:3] = self._force * self._ramp.toward(gain) * (push - drag) * outward
        return wrench
