"""An operator that follows a table of aims."""

import numpy as np

from vftwin._types import Array
from vftwin.backend import Hand
from vftwin.operators.operator import Operator
from vftwin.task.scene import Scene


class ReplayOperator(Operator):
    """The right hand aims at its start plus `offsets` (display axes), linearly between `times`.

    The hand is as compliant as ever, and the scissors stay open.
    """

    def __init__(self, times: Array, offsets: Array) -> None:
        self.duration = float(times[-1])
        self._times = np.ascontiguousarray(times, float)
        self._offsets = np.ascontiguousarray(np.transpose(offsets), float)
        self._start: dict[str, Array] = {}

    def act(self, scene: Scene) -> dict[str, Hand]:
        self._start = self._start or dict(scene.hands)
        self.finished = scene.time >= self.duration
        aims = {side: pose.copy() for side, pose in self._start.items()}
        aims["right"][:3] += [np.interp(scene.time, self._times, axis) for axis in self._offsets]
        return {side: Hand(aim) for side, aim in aims.items()}
