"""How the tissue answers the tools: it pushes back, resists the blades, stretches and parts."""

import math
from bisect import bisect_left
from typing import NamedTuple

from vftwin._poses import compose, displacement
from vftwin._types import Array
from vftwin._vectors import Vector, dot, linear, norm, times
from vftwin.robots.table import jaws
from vftwin.scenario.schema import Scenario
from vftwin.task.cut import Cut
from vftwin.task.phantom import Phantom, blade_point
from vftwin.task.surface import Surface, untouched_surface

_OPEN_CROSSING = 0.3  # Where the edges of fully open scissors cross, as a share of the blade.
_LEAST_CLOSING = 2e-4  # Slower than this, in rad a tick, the blades are only being held.
_GRIP_ANGLE, _RELEASE_ANGLE = math.radians(3), math.radians(10)
_GRIP_HEIGHT = 0.0005


class Load(NamedTuple):
    """The tissue's reaction on one tool."""

    force: Vector = (0.0, 0.0, 0.0)  # At the tips, in the camera frame.
    closing_torque: float = 0.0  # What each blade must overcome to close further.


class _Crossing(NamedTuple):
    """Where the scissors' edges cross: `reach` from the hinge, and `depth` below the surface."""

    tool: Array
    jaw: float
    reach: float
    depth: float


class Tissue:
    """The phantom during one run. Call `on_scissors` and `on_gripper` once a tick."""

    def __init__(self, scenario: Scenario, phantom: Phantom) -> None:
        self.cut = Cut(phantom)
        self.tension = 0.0
        self.tip_depth = 0.0
        self.grasped_at: Array | None = None
        self._phantom = phantom
        self._settings, self._grasp = scenario.phantom, scenario.grasp
        self._ideal_scissors = phantom.scissors_in_line_frame(0.0, phantom.cutting_depth)
        self._last_crossing: _Crossing | None = None
        self._snipping = False
        self._gripper_was_open = False

    def surface(self) -> Surface:
        """The top layer as it is now."""
        return untouched_surface(self._phantom)

    def on_scissors(self, time: float, tool: Array, jaw: float) -> Load:
        """Cuts where the edges' crossing, which runs to the tips as they close, is inside it."""
        phantom, blade = self._phantom, jaws().length
        tip_depth, normal = phantom.at_blade(tool, blade)
        self.tip_depth = max(tip_depth, 0.0)
        if tip_depth <= 0:
            self._last_crossing, self._snipping = None, False
            return Load()
        if self.cut.first_touch is None:
            self.cut.first_touch = time

        # Squeezed blades rattle in their stops, which must not count as closing further.
        jaw = min(max(jaw, 0.0), jaws().opening)
        reach = blade * (1 - (1 - _OPEN_CROSSING) * jaw / jaws().opening)
        depth, _ = phantom.at_blade(tool, reach)
        crossing = _Crossing(tool, jaw, reach, depth)
        last, self._last_crossing = self._last_crossing, crossing
        inside = 0 < depth <= phantom.layer_depths[-1]
        biting = inside and reach <= blade - self._slip()
        if last is not None and biting and jaw < last.jaw - _LEAST_CLOSING:
            self._shear(time, last, crossing)
        else:
            self._snipping = False

        layers = 1 + bisect_left(phantom.layer_depths, depth) if inside else 0
        push = times(normal, self._settings.stiffness * tip_depth)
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
                self._outward = linear(self._phantom.away_from_line(tips))
        if self.grasped_at is None:
            self.tension = 0.0
            return Load()
        pulled = dot(tips - self.grasped_at, self._outward)
        self.tension = self._grasp.stiffness * max(pulled, 0.0)
        return Load(times(self._outward, -self.tension))

    def _slip(self) -> float:
        """Near the tips, slack tissue folds between the blades instead of parting."""
        if self._grasp is None:
            return 0.0
        return self._grasp.slip_mm * 1e-3 * max(1 - self.tension / self._grasp.taut_tension, 0.0)

    def _shear(self, time: float, last: _Crossing, now: _Crossing) -> None:
        end = blade_point(now.tool, now.reach)
        on_line = self._phantom.line_frame(self._phantom.locate(end).along)
        angle_error = norm(displacement(compose(on_line, self._ideal_scissors), now.tool)[3:])
        if not self._snipping:
            self._snipping = True
            entry = blade_point(last.tool, last.reach)
            if last.depth < 0:
                entry = end + (entry - end) * (now.depth / (now.depth - last.depth))
            self.cut.begin_snip()
            self.cut.extend_snip(time, entry, angle_error)
        self.cut.extend_snip(time, end, angle_error)
