"""A path that is fitted again and again."""

import numpy as np

from vftwin._types import Array
from vftwin.control.anchor import Anchor
from vftwin.control.path_guide import PathGuide
from vftwin.control.ramp import Ramp
from vftwin.control.settings import ControllerSettings
from vftwin.control.state import PERIOD
from vftwin.control.track import POSE, TWIST, Track
from vftwin.fixtures import Fixture

_FADE_TIME = 1.0
_QUATERNION = slice(POSE + 3, TWIST)


class MovingGuide(PathGuide):
    """It glides from each fit to the next, so that none steps the force.

    Attributes:
        in_sight: While this is false, the guide fades out.
    """

    def __init__(self, fixture: Fixture, settings: ControllerSettings, is_leg: bool) -> None:
        super().__init__(fixture, settings, is_leg)
        self.in_sight = True
        self._presence = Ramp(_FADE_TIME, 1.0)
        self._goal, self._ticks_left = self._track, 0

    def move_to(self, fixture: Fixture, duration: float) -> None:
        """`fixture` has as many steps as the first one."""
        goal, nodes = Track(fixture, self._settings), self._track.nodes
        if len(goal.nodes) == len(nodes):
            agreement = np.sum(goal.nodes[:, _QUATERNION] * nodes[:, _QUATERNION], axis=1)
            goal.nodes[agreement < 0, _QUATERNION] *= -1
            self._goal, self._ticks_left = goal, max(round(duration / PERIOD), 1)

    def anchor(self, tool: Array) -> Anchor:
        if self._ticks_left:
            track, goal = self._track, self._goal
            track.nodes += (goal.nodes - track.nodes) / self._ticks_left
            track.covariance += (goal.covariance - track.covariance) / self._ticks_left
            quaternions = track.nodes[:, _QUATERNION]
            quaternions /= np.linalg.norm(quaternions, axis=1, keepdims=True)
            self._ticks_left -= 1
        found = super().anchor(tool)
        faded = (1 - self._presence.toward(self.in_sight)) * self._release_distance
        return found._replace(distance=found.distance + faded)
