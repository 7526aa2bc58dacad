"""How the tissue answers the tools: it pushes back, resists the blades, stretches and parts."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from vftwin._poses import compose, displacement, dot, norm
from vftwin._types import Array
from vftwin.robots.table import jaws
from vftwin.task.cut import Cut
from vftwin.task.phantom import Phantom, blade_point
from vftwin.task.scenario import Scenario

_OPEN_CROSSING = 0.3  # Where the edges of fully open scissors cross, as a share of the blade.
_LEAST_CLOSING = 2e-4  # Slower than this, in rad a tick, the blades are only being held.
_GRIP_ANGLE, _RELEASE_ANGLE = math.radians(3), math.radians(10)
_GRIP_HEIGHT = 0.0005


class Load(NamedTuple):
    """The tissue's reaction on one tool."""

    force: Array  # At the tips, in the camera frame.
    closing_torque: float = 0.0  # What each blade must overcome to close further.


class Tissue:
    """The phantom during one run. Call `on_scissors` and `on_gripper` once a tick."""

    def __init__(self, scenario: Scenario, phantom: Phantom) -> None:
        self.cut = Cut(phantom)
        self.tension = 0.0
        self.grasped_at: Array | None = None
        self._phantom = phantom
        self._settings, self._grasp = scenario.phantom, scenario.grasp
        self._ideal_scissors = phantom.scissors_in_line_frame(0.0, phantom.cutting_depth)
        self._last_crossing: tuple[float, Array, float] | None = None
        self._snipping = False
        self._gripper_was_open = False

    def on_scissors(self, time: float, tool: Array, jaw: float) -> Load:
        """Cuts where the edges' crossing, which runs to the tips as they close, is inside it."""
        phantom, blade = self._phantom, jaws().length
        tips = blade_point(tool, blade)
        tip_depth = phantom.depth_of(tips)
        if tip_depth <= 0:
            self._last_crossing, self._snipping = None, False
            return Load(np.zeros(3))
        if self.cut.first_touch is None:
            self.cut.first_touch = time

        reach = blade * (1 - (1 - _OPEN_CROSSING) * min(max(jaw / jaws().opening, 0.0), 1.0))
        crossing = blade_point(tool, reach)
        depth = phantom.depth_of(crossing)
        last, self._last_crossing = self._last_crossing, (jaw, crossing, depth)
        inside = 0 < depth <= phantom.layer_depths[-1]
        biting = inside and reach <= blade - self._slip()
        if last is not None and biting and jaw < last[0] - _LEAST_CLOSING:
            self._shear(time, tool, last[1], last[2], crossing, depth)
        else:
            self._snipping = False

        layers = 1 + bisect_left(phantom.layer_depths, depth) if inside else 0
        push = self._settings.stiffness * tip_depth * phantom.normal_at(tips)
        return Load(push, self._settings.cutting_force * layers * reach)

    def on_gripper(self, tool: Array, jaw: float) -> Load:
        """A gripper that closes on the tissue holds it, and tensions it by pulling away."""
        assert self._grasp is not None
        tips = blade_point(tool, jaws().length)
        if jaw > _RELEASE_ANGLE:
            self.grasped_at, self._gripper_was_open = None, True
        elif jaw < _GRIP_ANGLE and self._gripper_was_open:
            self._gripper_was_open = False
            if self._phantom.depth_of(tips) > -_GRIP_HEIGHT:
                self.grasped_at = tips
                self._outward = self._phantom.away_from_line(tips)
        if self.grasped_at is None:
            self.tension = 0.0
            return Load(np.zeros(3))
        self.tension = self._grasp.stiffness * max(dot(tips - self.grasped_at, self._outward), 0.0)
        return Load(-self.tension * self._outward)

    def _slip(self) -> float:
        """Near the tips, slack tissue folds between the blades instead of parting."""
        if self._grasp is None:
            return 0.0
        return self._grasp.slip_mm * 1e-3 * max(1 - self.tension / self._grasp.taut_tension, 0.0)

    def _shear(
        self, time: float, tool: Array, start: Array, start_depth: float, end: Array, depth: float
    ) -> None:
        ideal = compose(
            self._phantom.line_frame(self._phantom.locate(end).along), self._ideal_scissors
        )
        angle_error = norm(displacement(ideal, tool)[3:])
        if not self._snipping:
            self._snipping = True
            self.cut.begin_snip()
            entry = (
                end + (start - end) * (depth / (depth - start_depth)) if start_depth < 0 else start
            )
            self.cut.extend_snip(time, entry, angle_error)
        self.cut.extend_snip(time, end, angle_error)
