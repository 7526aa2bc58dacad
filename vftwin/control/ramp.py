"""A value that moves to its goal at a bounded rate."""

import math

from vftwin.control.state import PERIOD


class Ramp:
    """Changes by 1 in `duration` seconds."""

    def __init__(self, duration: float, value: float = 0.0) -> None:
        self.value = value
        self._step = PERIOD / duration if duration > 0 else math.inf

    def toward(self, goal: float) -> float:
        if self.value != goal:
            self.value = min(max(goal, self.value - self._step), self.value + self._step)
        return self.value
