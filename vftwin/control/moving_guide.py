"""A path that is fitted again and again."""

import numpy as np

from vftwin._types import Array
from vftwin.control.guide import Attractor
from vftwin.control.path_guide import PathGuide
from vftwin.control.ramp import Ramp
from vftwin.control.state import PERIOD
from vftwin.fixtures import Fixture

_FADE_TIME = 1.0


class MovingGuide(PathGuide):
    """It glides from each fit to the next, so that none steps the force.

    Attributes:
        in_sight: While this is false, the guide fades out.
    """

    def __init__(self, fixture: Fixture, release_distance: float, is_leg: bool) -> None:
        super().__init__(fixture, release_distance, is_leg)
        self.in_sight = True
        self._presence = Ramp(_FADE_TIME, 1.0)
        self._goal, self._ticks_left = self._arrays(), 0

    def move_to(self, fixture: Fixture, duration: float) -> None:
        """`fixture` has as many steps as the first one."""
        goal = PathGuide(fixture, self._release_distance)
        if len(goal._poses) == len(self._poses):
            goal._poses[:, 3:] *= np.sign(np.sum(goal._poses[:, 3:] * self._poses[:, 3:]))
            self._goal, self._ticks_left = goal._arrays(), max(round(duration / PERIOD), 1)

    def attractor(self, tool_pose: Array) -> Attractor:
        if self._ticks_left:
            for present, goal in zip(self._arrays(), self._goal, strict=True):
                present += (goal - present) / self._ticks_left
            self._poses[:, 3:] /= np.linalg.norm(self._poses[:, 3:], axis=1, keepdims=True)
            self._ticks_left -= 1
        attractor = super().attractor(tool_pose)
        faded = (1 - self._presence.toward(self.in_sight)) * self._release_distance
        return attractor._replace(distance=(attractor.distance or 0.0) + faded)
