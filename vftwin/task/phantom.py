"""The phantom's shape and its marked line. Everything is in the camera frame, in metres."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from vftwin._jit import kernel
from vftwin._polylines import arc_lengths
from vftwin._poses import displaced, displacement
from vftwin._types import Array
from vftwin._vectors import Vector, axis, cross, dot, linear, minus, norm, plus, times
from vftwin.robots.frames import ROOM_IN_DISPLAY
from vftwin.robots.table import jaws
from vftwin.scenario.schema import Scenario

_LINE_SPACING = 0.0005
# The rows of a phantom's shape, for compiled code. The extent is half its size, then its curvature.
_CENTRE, _RIGHT, _AWAY, _UP, _EXTENT = range(5)


class Place(NamedTuple):
    """A point relative to the marked line. Past its ends, the line continues straight."""

    along: float
    across: float  # In the surface, to the left of the line.
    depth: float  # Below the surface.


class Phantom:
    """A flat or domed slab that lies level in the room."""

    def __init__(self, scenario: Scenario) -> None:
        settings = scenario.phantom
        self.centre = np.array(settings.centre_mm) * 1e-3
        self.axes = np.ascontiguousarray(ROOM_IN_DISPLAY.as_matrix().T)  # Rows: right, away, up.
        self.half_size = np.array(settings.size_mm) * 0.5e-3
        self.layer_depths = (np.cumsum(settings.layers_mm) * 1e-3).tolist()
        self.curvature = 1e3 / settings.dome_radius_mm if settings.dome_radius_mm else 0.0
        self._shape = np.vstack([self.centre, self.axes, [*self.half_size, self.curvature]])
        self._tilt = math.radians(scenario.tool.tilt_deg)
        self.cutting_depth = scenario.tool.depth_mm * 1e-3
        # The stretch of blade that is inside the tissue, measured along the line.
        self.snip_length = self.cutting_depth / math.tan(self._tilt)

        self.line = self._evenly_spaced(np.array(scenario.line_mm) * 1e-3)
        self.line_material = (self.line - self.centre) @ self.axes[:2].T
        self.length = float(arc_lengths(self.line)[-1])
        tangents = np.gradient(self.line, axis=0, edge_order=2)
        normals = np.array([self.normal_at(point) for point in self.line])
        lefts = np.cross(normals, tangents)
        lefts /= np.linalg.norm(lefts, axis=1, keepdims=True)
        turns = Rotation.from_matrix(np.stack([np.cross(lefts, normals), lefts, normals], axis=2))
        self._line_frames = np.ascontiguousarray(np.hstack([self.line, turns.as_quat()]))

    def surface_point(self, right_away: Array) -> Array:
        """The points of the surface above or below (..., 2) positions on the table."""
        squared = np.sum(np.square(right_away), axis=-1, keepdims=True)
        drop = self.curvature * squared / (1 + np.sqrt(1 - self.curvature**2 * squared))
        return self.centre + right_away @ self.axes[:2] - drop * self.axes[2]

    def normal_at(self, point: Array) -> Array:
        return np.array(_height_and_normal(self._shape, linear(point))[1])

    def depth_of(self, point: Array) -> float:
        """How far below the surface the point is; −inf beside the phantom."""
        return _depth_and_normal(self._shape, linear(point))[0]

    def at_blade(self, tool: Array, distance: float) -> tuple[float, Vector]:
        """The depth and the normal at a `blade_point`."""
        return _at_blade(self._shape, tool, distance)

    def locate(self, point: Array) -> Place:
        return Place(*_locate(self._shape, self.line, self.length, point))

    def away_from_line(self, point: Array) -> Array:
        """The unit vector from the line's nearest point toward `point`."""
        offset = point - self.line[np.linalg.norm(self.line - point, axis=1).argmin()]
        return offset / max(norm(offset), 1e-9)

    def line_frame(self, along: float) -> Array:
        """A pose on the line, with x along it, y to its left and z out of the tissue."""
        return _frame_at(self._line_frames, along / self.length)

    def scissors_in_line_frame(self, across: float, depth: float) -> Array:
        """The PSM's pose for tips at that place: blades upright, pointing ahead and down."""
        cos, sin = math.cos(self._tilt), math.sin(self._tilt)
        blades = np.array([cos, 0.0, -sin])
        turn = Rotation.from_matrix(np.column_stack([(0, 1, 0), (sin, 0, cos), blades]))
        return np.array([*((0.0, across, -depth) - jaws().length * blades), *turn.as_quat()])

    def _evenly_spaced(self, marks: Array) -> Array:
        chords = arc_lengths(marks)
        curve, dense = CubicSpline(chords, marks), np.linspace(0, chords[-1], 4000)

        def on_surface(parameters: Array) -> Array:
            return self.surface_point(np.clip(curve(parameters), -self.half_size, self.half_size))

        arc = arc_lengths(on_surface(dense))
        even = np.linspace(0, arc[-1], math.ceil(arc[-1] / _LINE_SPACING) + 1)
        return on_surface(np.interp(even, arc, dense))


@kernel
def blade_point(tool: Array, distance: float) -> Array:
    """The point that lies `distance` from the hinge, along the closed blades."""
    return np.array(plus(linear(tool), times(axis(tool, 2), distance)))


@kernel
def _height_and_normal(shape: Array, point: Vector) -> tuple[float, Vector]:
    """Written so that a plane is the sphere of no curvature."""
    offset, up, curvature = (
        minus(point, linear(shape[_CENTRE])),
        linear(shape[_UP]),
        shape[_EXTENT, 2],
    )
    outward = plus(up, times(offset, curvature))
    scale = norm(outward)
    height = (2 * dot(offset, up) + curvature * dot(offset, offset)) / (1 + scale)
    return height, times(outward, 1 / scale)


@kernel
def _depth_and_normal(shape: Array, point: Vector) -> tuple[float, Vector]:
    height, normal = _height_and_normal(shape, point)
    offset = minus(point, linear(shape[_CENTRE]))
    right, away = dot(offset, linear(shape[_RIGHT])), dot(offset, linear(shape[_AWAY]))
    is_beside = abs(right) > shape[_EXTENT, 0] or abs(away) > shape[_EXTENT, 1]
    return -math.inf if is_beside else -height, normal


@kernel
def _at_blade(shape: Array, tool: Array, distance: float) -> tuple[float, Vector]:
    return _depth_and_normal(shape, linear(blade_point(tool, distance)))


@kernel
def _locate(shape: Array, line: Array, length: float, point: Array) -> tuple[float, float, float]:
    height, normal = _height_and_normal(shape, linear(point))
    on_surface = minus(linear(point), times(normal, height))
    segments = len(line) - 1
    nearest, least = 0, math.inf
    for i in range(segments):
        gap = minus(on_surface, times(plus(linear(line[i]), linear(line[i + 1])), 0.5))
        if dot(gap, gap) < least:
            nearest, least = i, dot(gap, gap)
    start = linear(line[nearest])
    segment, offset = minus(linear(line[nearest + 1]), start), minus(on_surface, start)
    share = dot(offset, segment) / dot(segment, segment)
    left = cross(normal, segment)
    return (nearest + share) * length / segments, dot(offset, left) / norm(left), -height


@kernel
def _frame_at(frames: Array, progress: float) -> Array:
    position = progress * (len(frames) - 1)
    i = min(max(math.floor(position), 0), len(frames) - 2)
    return displaced(frames[i], displacement(frames[i], frames[i + 1]) * (position - i))
