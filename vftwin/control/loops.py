"""Tells whether a path is a loop. The ends of a taught one overlap, or fall short of each other."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation, Slerp

from vftwin._polylines import arc_lengths
from vftwin._types import Array

_MEETING = 0.002  # Ends this near each other meet, wherever they head.
# Otherwise the end lies beside the path's first quarter, within a share of its length.
_FIRST_PART, _BESIDE_SHARE, _MOST_BESIDE = 0.25, 0.06, 0.005
_GAP_SHARE = 0.16  # Of the length. On a circle, that is 50°.
_ALIKE = 0.5  # The cosine between headings that agree.


def seam(position: Array) -> int | None:
    """The point of a loop's first part at which its end lies. None if it is no loop."""
    arc = arc_lengths(position)
    if arc[-1] < 3 * _MEETING:
        return None
    distances = np.linalg.norm(position[arc <= _FIRST_PART * arc[-1]] - position[-1], axis=1)
    nearest = int(distances.argmin())
    is_beside = distances[nearest] < np.clip(_BESIDE_SHARE * arc[-1], _MEETING, _MOST_BESIDE)
    if is_beside and _heading(position, arc, nearest) @ _heading(position, arc, -1) > _ALIKE:
        return nearest
    return 0 if distances[0] < _MEETING else None


def closed(poses: Array, covariance: Array) -> tuple[Array, Array]:
    """The path, carried on to its start if it is a loop that falls short of it."""
    position = poses[:, :3]
    arc, gap = arc_lengths(position), position[0] - position[-1]
    width = float(np.linalg.norm(gap))
    if not _MEETING <= width <= _GAP_SHARE * arc[-1]:
        return poses, covariance
    leaving, arriving = _heading(position, arc, -1), _heading(position, arc, 0)
    ends = Rotation.from_quat(poses[[-1, 0], 3:])
    is_turned_away = (ends[0].inv() * ends[1]).magnitude() > np.pi / 2
    if leaving @ gap < _ALIKE * width or leaving @ arriving < -_ALIKE or is_turned_away:
        return poses, covariance
    if leaving @ arriving < _ALIKE:  # The loop starts in a corner.
        arriving = gap / width
    shares = np.linspace(0, 1, max(round(len(arc) * width / arc[-1]), 2) + 1)[1:]
    bridge = CubicHermiteSpline([0, 1], position[[-1, 0]], [leaving * width, arriving * width])
    added = np.hstack([bridge(shares), Slerp([0, 1], ends)(shares).as_quat()])
    blend = covariance[-1] + shares[:, None, None] * (covariance[0] - covariance[-1])
    return np.vstack([poses, added]), np.vstack([covariance, blend])


def _heading(position: Array, arc: Array, index: int) -> Array:
    """Over a fiftieth of the path, since a taught one may dither at its ends."""
    around = arc[index] + np.array([-0.01, 0.01]) * arc[-1]
    step = np.array([np.diff(np.interp(around, arc, axis))[0] for axis in position.T])
    return step / max(float(np.linalg.norm(step)), 1e-12)
