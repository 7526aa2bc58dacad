"""Tells an MTM that keeps swinging under force from one that a hand moves."""

import math
from collections import deque

from vftwin._types import Array
from vftwin.control.grip import FREE_ANGULAR_SPEED
from vftwin.control.state import RATE

# A wrist spins if it is this fast, in rad/s, for this long in any second. In 835 s of surgeons'
# motion, the gripper passed the lower speed for at most 0.23 s of a second.
_SPINS = ((FREE_ANGULAR_SPEED, 0.48), (2 * FREE_ANGULAR_SPEED, 0.3))
_BRISK_SPEED = 0.13  # In m/s. Surgeons are slower 99 % of the time, and do not shake so fast.
_LONGEST_SWING, _SHORTEST_SHAKE = round(0.35 * RATE), round(0.4 * RATE)
_OPPOSITE = -0.5  # The cosine between two swings.


class SwingDetector:
    """It knows nothing of the cause, which may be an unknown delay, a wrong inertia or a guide."""

    def __init__(self) -> None:
        self._tick = 0
        self._fast_ticks: list[deque[int]] = [deque(maxlen=round(t * RATE)) for _, t in _SPINS]
        self._arm, self._wrist = _Shake(_BRISK_SPEED), _Shake(FREE_ANGULAR_SPEED)

    def is_swinging(self, twist: Array, is_under_force: bool) -> bool:
        """Call it once a tick with the MTM's twist."""
        self._tick += 1
        if not is_under_force:
            return False
        tick, numbers = self._tick, twist.tolist()
        moving, turning = numbers[:3], numbers[3:]
        for (speed, _), ticks in zip(_SPINS, self._fast_ticks, strict=True):
            if math.hypot(*turning) > speed:
                ticks.append(tick)
                if len(ticks) == ticks.maxlen and tick - ticks[0] < RATE:
                    return True
        return self._arm.goes_on(tick, moving) or self._wrist.goes_on(tick, turning)


class _Shake:
    """A run of brisk swings, each against the last."""

    def __init__(self, brisk: float) -> None:
        self._brisk = brisk
        self._begin(-_LONGEST_SWING, [0.0] * 3)

    def _begin(self, tick: int, heading: list[float]) -> None:
        self._began_at = self._reversed_at = tick
        self._heading, self._swings, self._first_peak = heading, 1, 0.0

    def goes_on(self, tick: int, velocity: list[float]) -> bool:
        """Whether a third swing, or a later one, shows no sign of coming to rest."""
        speed = math.hypot(*velocity)
        if speed < self._brisk:
            return False
        heading = [part / speed for part in velocity]
        if tick - self._reversed_at > _LONGEST_SWING:
            self._begin(tick, heading)
        elif sum(a * b for a, b in zip(heading, self._heading, strict=True)) < _OPPOSITE:
            self._heading, self._reversed_at = heading, tick
            self._swings += 1
        if self._swings == 1:
            self._first_peak = max(self._first_peak, speed)
        is_undamped = speed > min(0.95 * self._first_peak, 2 * self._brisk)
        return self._swings >= 3 and is_undamped and tick - self._began_at >= _SHORTEST_SHAKE
