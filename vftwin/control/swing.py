"""Tells an MTM that keeps swinging under force from one that a hand moves."""

import math
from collections import deque

from vftwin._types import Array
from vftwin.control.grip import FREE_ANGULAR_SPEED
from vftwin.control.state import RATE

# A wrist spins if it is this fast, in rad/s, for this long in any second. In 835 s of surgeons'
# motion, the gripper passed the lower speed for at most 0.23 s of a second.
_SPINS = ((FREE_ANGULAR_SPEED, 0.48), (2 * FREE_ANGULAR_SPEED, 0.3))
_BRISK_SPEED = 0.13  # In m/s. Surgeons are slower 99 % of the time.
_STRONG_FORCE = 1.0
_SHORTEST_SHAKE = round(0.4 * RATE)
_OPPOSITE = -0.5  # The cosine between two swings.


class SwingDetector:
    """It knows nothing of the cause, which may be an unknown delay, a wrong inertia or a guide."""

    def __init__(self) -> None:
        self._tick = 0
        self._fast_ticks: list[deque[int]] = [deque(maxlen=round(t * RATE)) for _, t in _SPINS]
        self._wrist = _Shake(FREE_ANGULAR_SPEED, longest=0.35, swings=3)
        self._arm = _Shake(_BRISK_SPEED, longest=0.35, swings=3)
        # A hand could make a slower swing, so that takes a strong force, and longer.
        self._driven_arm = _Shake(_BRISK_SPEED, longest=0.8, swings=6)

    def is_swinging(self, twist: Array, wrench: Array) -> bool:
        """Call it once a tick, with the MTM's twist and the wrench that it was last sent."""
        self._tick += 1
        tick, speeds, efforts = self._tick, twist.tolist(), wrench.tolist()
        if not any(efforts):
            return False
        moving, turning = speeds[:3], speeds[3:]
        for (speed, _), ticks in zip(_SPINS, self._fast_ticks, strict=True):
            if math.hypot(*turning) > speed:
                ticks.append(tick)
                if len(ticks) == ticks.maxlen and tick - ticks[0] < RATE:
                    return True
        return (
            self._wrist.goes_on(tick, turning)
            or self._arm.goes_on(tick, moving)
            or (math.hypot(*efforts[:3]) > _STRONG_FORCE and self._driven_arm.goes_on(tick, moving))
        )


class _Shake:
    """A run of swings above the speed `brisk`, each against the last and within `longest` s."""

    def __init__(self, brisk: float, longest: float, swings: int) -> None:
        self._brisk, self._longest, self._enough = brisk, round(longest * RATE), swings
        self._begin(-self._longest, [0.0] * 3)

    def _begin(self, tick: int, heading: list[float]) -> None:
        self._began_at = self._reversed_at = tick
        self._heading, self._swings, self._first_peak = heading, 1, 0.0

    def goes_on(self, tick: int, velocity: list[float]) -> bool:
        """Whether there have been enough, and this one shows no sign of coming to rest."""
        speed = math.hypot(*velocity)
        if speed < self._brisk:
            return False
        heading = [part / speed for part in velocity]
        if tick - self._reversed_at > self._longest:
            self._begin(tick, heading)
        elif sum(a * b for a, b in zip(heading, self._heading, strict=True)) < _OPPOSITE:
            self._heading, self._reversed_at = heading, tick
            self._swings += 1
        if self._swings == 1:
            self._first_peak = max(self._first_peak, speed)
        is_undamped = speed > min(0.95 * self._first_peak, 2 * self._brisk)
        has_lasted = self._swings >= self._enough and tick - self._began_at >= _SHORTEST_SHAKE
        return is_undamped and has_lasted
