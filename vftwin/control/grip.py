"""Whether a hand holds the MTM, judged from its speed."""

import math
from collections import deque

from vftwin._types import Array
from vftwin.control.state import PERIOD, RATE

# Surgeons turn the gripper at under 3.1 rad/s 99 % of the time. A free wrist is far faster.
FREE_ANGULAR_SPEED, _FREE_LINEAR_SPEED = 4.0, 0.3
_MEMORY = RATE // 10  # Ticks. A heavy wrist swings more slowly, but turns back within this.
_RETURN_TIME = 0.5


class GripEstimate:
    """A hand's inertia makes a stiffness safe that would set the bare wrist spinning.

    Attributes:
        level: 1 while the MTM seems held. It drops to 0 at once, and rises slowly.
    """

    def __init__(self) -> None:
        self.level = 1.0
        self._turns: deque[list[float]] = deque(maxlen=_MEMORY)

    def update(self, twist: Array) -> float:
        """Call it once a tick with the MTM's twist. Returns the level."""
        vx, vy, vz, *turn = twist.tolist()
        self._turns.append(turn)
        turning = max(math.hypot(*turn), math.dist(turn, self._turns[0]))
        is_held = turning < FREE_ANGULAR_SPEED and math.hypot(vx, vy, vz) < _FREE_LINEAR_SPEED
        self.level = min(self.level + PERIOD / _RETURN_TIME, 1.0) if is_held else 0.0
        return self.level
