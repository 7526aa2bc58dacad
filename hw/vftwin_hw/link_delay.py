"""The delay from the MTM's pose to its motors, from how old each pose is when it is answered."""

import math
from collections import deque
from statistics import fmean

from vftwin.control.state import PERIOD, RATE

_WINDOW = round(0.3 * RATE)
_INSIDE_THE_DVRK = 0.002  # A cycle of its teleoperation, and one of its arm.
_HOLD_TICKS, _HOLD_MARGIN = RATE, 0.002
_CLOCK_DRIFT = 5e-4 * PERIOD  # In a tick, at the most that NTP slews a clock.


class LinkDelay:
    """The pose's usual age, and as long for the way back as the way here took.

    Only the middle half of the last ages counts, so a few late ticks change nothing. The value
    rises at once, and falls only after the link has been faster for a second.

    Stamps from the future show that the robot's clock is ahead, and by at least how much. A clock
    that is behind looks like a slower link, which errs on the safe side.

    Attributes:
        value: In seconds, rounded up to whole milliseconds.
    """

    def __init__(self) -> None:
        self.value = 0.0
        self._ages: deque[float] = deque(maxlen=_WINDOW)
        self._estimate = self._clock_ahead = 0.0
        self._ticks_below = 0

    def begin(self) -> None:
        """Start a run from the present link, whatever it was while the robot was waited for."""
        self.value = self._estimate

    def record(self, age: float) -> None:
        self._ages.append(age)
        self._estimate = math.ceil(round(self._measure() * 1e3, 3)) / 1e3
        is_below = self._estimate < self.value - _HOLD_MARGIN
        self._ticks_below = self._ticks_below + 1 if is_below else 0
        if self._estimate > self.value or self._ticks_below > _HOLD_TICKS:
            self.value, self._ticks_below = self._estimate, 0

    def _measure(self) -> float:
        quarter = len(self._ages) // 4
        usual = sorted(self._ages)[quarter : len(self._ages) - quarter]
        self._clock_ahead = max(self._clock_ahead - _CLOCK_DRIFT, -usual[0], 0.0)
        # A fresh pose has also waited up to a tick for the loop, which a wrench does not.
        way_back = max(usual[0] + self._clock_ahead - PERIOD, 0.0) + _INSIDE_THE_DVRK
        return fmean(usual) + self._clock_ahead + way_back
