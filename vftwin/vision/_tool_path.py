"""From a line in space to poses of the tool that cuts along it."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from vftwin._polylines import arc_lengths
from vftwin._poses import compose
from vftwin._types import Array
from vftwin.fixtures import ViaPoints
from vftwin.robots.scissors import scissors_in_line_frame
from vftwin.vision._curves import interpolated, smoothed, unit
from vftwin.vision._lifting import SpaceLine

_SPACING = 0.0005
_HEADING_SPAN = 0.0015  # A wrist does not follow wiggles that are shorter than a few of these.
_LONGEST_GAP, _SHARPEST_TURN = 0.004, math.radians(18)
_MOST_DOUBT = 3.5


class Approach(NamedTuple):
    """How the tool meets the sheet, and the via points' own sigmas; in rad and m."""

    tilt: float
    depth: float
    sigma_pos: float
    sigma_rot: float


def smooth_parts(line: SpaceLine) -> list[Array]:
    """From corner to corner: evenly spaced poses, with x ahead, y to the left and z the normal."""
    parts = []
    for first, last in pairwise(sorted({0, *line.corners, len(line.points) - 1})):
        arc = arc_lengths(line.points[first : last + 1])
        even = np.linspace(0, arc[-1], max(math.ceil(arc[-1] / _SPACING), 4) + 1)
        points, normals = (
            interpolated(even, arc, each[first : last + 1]) for each in (line.points, line.normals)
        )
        is_loop = line.closed and not line.corners
        smooth = smoothed(points, np.ones(len(points)), _HEADING_SPAN / _SPACING * 2, is_loop)
        lefts = unit(np.cross(normals, np.gradient(smooth, axis=0, edge_order=2)))
        normals = unit(normals)
        turns = Rotation.from_matrix(np.stack([np.cross(lefts, normals), lefts, normals], axis=2))
        parts.append(np.hstack([points, turns.as_quat()]))
    return parts


def marked_rows(frames: Array, approach: Approach, from_the_start: bool) -> list[int]:
    """From the first snip's end to the line's end, closer together where the line turns."""
    arc, turns = arc_lengths(frames[:, :3]), Rotation.from_quat(frames[:, 3:].copy())
    turned = np.concatenate([[0], np.cumsum((turns[1:] * turns[:-1].inv()).magnitude())])
    effort = np.cumsum(
        np.maximum(
            np.diff(arc, prepend=0) / _LONGEST_GAP, np.diff(turned, prepend=0) / _SHARPEST_TURN
        )
    )
    first = 0.0 if from_the_start else min(approach.depth / math.tan(approach.tilt), arc[-1] / 2)
    start = float(np.interp(first, arc, effort))
    places = np.linspace(start, effort[-1], max(math.ceil(effort[-1] - start), 1) + 1)
    return np.unique(np.interp(places, effort, np.arange(len(arc))).round().astype(int)).tolist()


def whole_line(line: SpaceLine, approach: Approach) -> Array:
    """Frames for one path along it all. At a corner the tool turns about its tips."""
    frames: list[Array] = []
    for part in smooth_parts(line):
        marked = part[marked_rows(part, approach, bool(frames) or line.closed)]
        if frames:
            turns = Rotation.from_quat([frames[-1][3:], marked[0, 3:]])
            steps = math.ceil((turns[1] * turns[0].inv()).magnitude() / _SHARPEST_TURN)
            between = Slerp([0, 1], turns)(np.linspace(0, 1, steps + 1)).as_quat()[1:-1]
            frames += [np.concatenate([marked[0, :3], turn]) for turn in between]
        frames += list(marked)
    return np.array(frames)


def via_points_at(
    frames: Array, line: SpaceLine, approach: Approach, frame: str | None
) -> ViaPoints:
    """The PSM's poses, at the hinge of the blades, for tips on these frames of the line.

    A tube as thin as the camera's error could not be found by a hand, so that error is added to
    the via points' own. Their own holds where the line is clear, and widens with the doubt.
    """
    held = scissors_in_line_frame(approach.tilt, 0.0, approach.depth)
    poses = np.array([compose(each, held) for each in frames])
    nearest = np.linalg.norm(frames[:, None, :3] - line.points, axis=2).argmin(axis=1)
    own = np.outer(np.minimum(line.doubt[nearest], _MOST_DOUBT), np.repeat(approach[2:], 3))
    covariance = own[:, :, None] ** 2 * np.eye(6)
    covariance[:, :3, :3] += line.covariance[nearest]
    return ViaPoints(poses[:, :3], poses[:, 3:], frame=frame, covariance=covariance)
