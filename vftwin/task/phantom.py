"""The phantom's shape and its marked line. Everything is in the camera frame, in metres."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from vftwin._jit import kernel
from vftwin._poses import axis, cross, displaced, displacement, dot, norm
from vftwin._types import Array
from vftwin.robots.frames import ROOM_IN_DISPLAY
from vftwin.robots.table import jaws
from vftwin.task.scenario import Scenario

_LINE_SPACING = 0.0005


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
        self._tilt = math.radians(scenario.tool.tilt_deg)
        self.cutting_depth = scenario.tool.depth_mm * 1e-3
        # The stretch of blade that is inside the tissue, measured along the line.
        self.snip_length = self.cutting_depth / math.tan(self._tilt)

        self.line = self._evenly_spaced(np.array(scenario.line_mm) * 1e-3)
        self.length = float(np.linalg.norm(np.diff(self.line, axis=0), axis=1).sum())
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
        return _height_and_normal(self.centre, self.axes[2], self.curvature, point)[1]

    def depth_of(self, point: Array) -> float:
        """How far below the surface the point is; −inf beside the phantom."""
        return _depth(self.centre, self.axes, self.half_size, self.curvature, point)

    def locate(self, point: Array) -> Place:
        height, normal = _height_and_normal(self.centre, self.axes[2], self.curvature, point)
        along, across = _along_and_across(self.line, self.length, point - height * normal, normal)
        return Place(along, across, -height)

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
        chords = np.concatenate([[0], np.linalg.norm(np.diff(marks, axis=0), axis=1).cumsum()])
        curve, dense = CubicSpline(chords, marks), np.linspace(0, chords[-1], 4000)

        def on_surface(parameters: Array) -> Array:
            return self.surface_point(np.clip(curve(parameters), -self.half_size, self.half_size))

        steps = np.linalg.norm(np.diff(on_surface(dense), axis=0), axis=1)
        arc = np.concatenate([[0], steps.cumsum()])
        even = np.linspace(0, arc[-1], math.ceil(arc[-1] / _LINE_SPACING) + 1)
        return on_surface(np.interp(even, arc, dense))


@kernel
def blade_point(tool: Array, distance: float) -> Array:
    """The point that lies `distance` from the hinge, along the closed blades."""
    return tool[:3] + axis(tool, 2) * distance


@kernel
def _height_and_normal(
    centre: Array, up: Array, curvature: float, point: Array
) -> tuple[float, Array]:
    """Written so that a plane is the sphere of no curvature."""
    offset = point - centre
    outward = up + offset * curvature
    scale = norm(outward)
    height = (2 * dot(offset, up) + curvature * dot(offset, offset)) / (1 + scale)
    return height, outward * (1 / scale)


@kernel
def _depth(centre: Array, axes: Array, half_size: Array, curvature: float, point: Array) -> float:
    offset = point - centre
    if abs(dot(offset, axes[0])) > half_size[0] or abs(dot(offset, axes[1])) > half_size[1]:
        return -math.inf
    return -_height_and_normal(centre, axes[2], curvature, point)[0]


@kernel
def _along_and_across(
    line: Array, length: float, point: Array, normal: Array
) -> tuple[float, float]:
    segments = len(line) - 1
    nearest, least = 0, math.inf
    for i in range(segments):
        squared = 0.0
        for k in range(3):
            squared += (point[k] - (line[i, k] + line[i + 1, k]) / 2) ** 2
        if squared < least:
            nearest, least = i, squared
    segment, offset = line[nearest + 1] - line[nearest], point - line[nearest]
    share = dot(offset, segment) / dot(segment, segment)
    left = cross(normal, segment)
    return (nearest + share) * length / segments, dot(offset, left) / norm(left)


@kernel
def _frame_at(frames: Array, progress: float) -> Array:
    position = progress * (len(frames) - 1)
    i = min(max(math.floor(position), 0), len(frames) - 2)
    return displaced(frames[i], displacement(frames[i], frames[i + 1]) * (position - i))
