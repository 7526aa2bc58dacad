"""Whether a hand holds the MTM, judged from its speed, and how much stiffness that allows."""

import math

import numpy as np

from vftwin._types import Array
from vftwin.control.state import PERIOD

# Surgeons turn the gripper at under 3.1 rad/s 99 % of the time. A free wrist is far faster.
_FREE_ANGULAR_SPEED, _FREE_LINEAR_SPEED = 4.0, 0.3
_RETURN_TIME = 0.5
_MEMORY = 2.0  # s. If the arm runs off again within this, the return takes twice as long.
# A free arm at rest seems held, so it too must bear this: N/m in the hand, and N m/rad about the
# tool's axes. The first and the last are the paper's, at a scale of 1.
BEARABLE, BEARABLE_ROTATIONAL = 1000.0, (0.8, 0.8, 0.05)


def bearable_part(stiffness: Array, nominal: tuple[float, ...], gain: float, scale: float) -> Array:
    """`stiffness` as it would be with `gain` · K_nom capped. The same array if no cap applies."""
    most = (BEARABLE / scale**2,) * 3 + BEARABLE_ROTATIONAL
    for asked, cap in zip(nominal, most, strict=True):
        if asked * gain > cap:
            roots = np.sqrt(most / np.maximum(np.multiply(nominal, gain), most))
            return stiffness * np.outer(roots, roots)
    return stiffness


class GripEstimate:
    """A hand's inertia makes a stiffness safe that would set the bare wrist spinning.

    Attributes:
        level: 1 while the MTM seems held. It drops to 0 at once, and rises slowly.
    """

    def __init__(self) -> None:
        self.level = 1.0
        self._return_time, self._calm_time = _RETURN_TIME, math.inf

    def update(self, twist: Array) -> float:
        """Call it once a tick with the MTM's twist. Returns the level."""
        vx, vy, vz, wx, wy, wz = twist.tolist()
        turning, moving = math.hypot(wx, wy, wz), math.hypot(vx, vy, vz)
        if turning < _FREE_ANGULAR_SPEED and moving < _FREE_LINEAR_SPEED:
            self._calm_time += PERIOD
            self.level = min(self.level + PERIOD / self._return_time, 1.0)
            return self.level
        if self.level > 0.1:
            is_again = self._calm_time < self._return_time + _MEMORY
            self._return_time = min(2 * self._return_time, 8.0) if is_again else _RETURN_TIME
        self.level = self._calm_time = 0.0
        return self.level
