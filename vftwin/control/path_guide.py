"""The attractor of a fitted path: its nearest point, tracked so that it never jumps."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import displaced, displacement, dot, norm
from vftwin._types import Array
from vftwin.control.guide import Attractor, Guide
from vftwin.fixtures import Fixture

_SHORTEST_SEGMENT = 1e-9
_LANDMARKS = 128  # The search over the whole path looks at no more points, however long it is.
_SWITCH_MARGIN = 0.0005
_CLOSED_GAP = 0.002
_END_BLEND = 0.00025  # Past an end, the hold sets in over this distance, so damping has no step.
# Inside a bend the nearest point outruns the tool, and at its centre it would jump.
_MOST_SPEED_RATIO = 3.0
_CATCH_UP = 0.0001


class PathGuide(Guide):
    """Free along the path and held at its ends.

    Within `release_distance` (Mahalanobis) the attractor only slides. Beyond it, where there is no
    force, it may move to another part of the path.
    """

    def __init__(self, fixture: Fixture, release_distance: float) -> None:
        arc = _arc_lengths(fixture.position)
        distinct = np.flatnonzero(np.diff(arc, prepend=-1.0) > _SHORTEST_SEGMENT)
        if len(distinct) == 1:
            distinct = np.array([0, -1])
        position, quaternion = fixture.position[distinct], fixture.quaternion_xyzw
        if quaternion is None:
            quaternion = np.tile([0.0, 0.0, 0.0, 1.0], (len(arc), 1))
        self._poses = np.ascontiguousarray(np.hstack([position, quaternion[distinct]]))
        self._covariance = np.ascontiguousarray(fixture.covariance[distinct])
        self._arc = _arc_lengths(position)
        self._tangents = _tangents(position)
        spread = np.searchsorted(self._arc, np.linspace(0, self._arc[-1], _LANDMARKS))
        self._landmarks = np.unique(spread)
        self._landmark_positions = position[self._landmarks]
        self._closed = math.dist(position[0], position[-1]) < _CLOSED_GAP
        self._release_distance = release_distance
        self.reset()

    def reset(self) -> None:
        self._along = 0.0
        self._last: tuple[Array, Attractor] | None = None

    def attractor(self, tool_pose: Array) -> Attractor:
        point, reach = tool_pose[:3], math.inf
        if self._last is None:
            self._along = self._search(point, math.inf)
        elif (self._last[1].distance or 0.0) >= self._release_distance:
            self._along = self._search(point, math.dist(point, self._last[1].pose[:3]))
        else:
            reach = _MOST_SPEED_RATIO * norm(point - self._last[0]) + _CATCH_UP
        self._along = _slide(self._poses, self._tangents, self._arc, point, self._along, reach)
        attractor = Attractor(
            *_sample(self._poses, self._tangents, self._covariance, self._arc, self._along, point)
        )
        self._last = (point, attractor)
        return attractor

    def _search(self, point: Array, present_distance: float) -> float:
        distances = np.linalg.norm(self._landmark_positions - point, axis=1)
        if self._closed:
            distances[0] -= _CLOSED_GAP  # Where both ends meet, a newcomer is at the start.
        nearest = distances.argmin()
        if distances[nearest] < present_distance - _SWITCH_MARGIN:
            return float(self._arc[self._landmarks[nearest]])
        return self._along


def _arc_lengths(position: Array) -> Array:
    return np.concatenate([[0.0], np.linalg.norm(np.diff(position, axis=0), axis=1).cumsum()])


def _tangents(position: Array) -> Array:
    """Unit tangents at the points; zero for a path that is a single point."""

    def unit(vectors: Array) -> Array:
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 1e-12)

    segments = unit(np.diff(position, axis=0))
    before, after = np.vstack([segments[:1], segments]), np.vstack([segments, segments[-1:]])
    bisectors = unit(before + after)
    return np.where(bisectors.any(axis=1, keepdims=True), bisectors, after)


@kernel
def _segment_at(arc: Array, along: float) -> int:
    low, high = 0, len(arc) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if arc[middle] <= along else (low, middle)
    return low


@kernel
def _slide(
    poses: Array, tangents: Array, arc: Array, point: Array, along: float, reach: float
) -> float:
    """Walk, by at most `reach`, to where the point lies in the path's normal plane."""

    def ahead(index: int) -> float:
        return dot(point, tangents[index]) - dot(poses[index, :3], tangents[index])

    i = _segment_at(arc, along)
    while i < len(arc) - 2 and ahead(i + 1) > 0 and arc[i + 1] < along + reach:
        i += 1
    while i > 0 and ahead(i) < 0 and arc[i] > along - reach:
        i -= 1
    behind, before = ahead(i), ahead(i + 1)
    share = 1.0 if before >= 0 else 0.0 if behind <= 0 else behind / (behind - before)
    return min(max(arc[i] + share * (arc[i + 1] - arc[i]), along - reach), along + reach)


@kernel
def _sample(
    poses: Array, tangents: Array, covariances: Array, arc: Array, along: float, point: Array
) -> tuple[Array, Array, Array, float]:
    """The fields of the attractor at arc length `along`."""
    i = _segment_at(arc, along)
    share = (along - arc[i]) / max(arc[i + 1] - arc[i], _SHORTEST_SEGMENT)
    pose = displaced(poses[i], displacement(poses[i], poses[i + 1]) * share)
    tangent = tangents[i] * (1 - share) + tangents[i + 1] * share
    offset = point - pose[:3]

    past_end = 0.0
    if along <= 0:
        past_end = -dot(offset, tangent)
    elif along >= arc[-1] - _SHORTEST_SEGMENT:
        past_end = dot(offset, tangent)
    freedom = 1 - min(max(past_end / _END_BLEND, 0.0), 1.0)
    free_direction = tangent * (math.sqrt(freedom) / max(norm(tangent), 1e-12))

    size = covariances.shape[1]
    covariance, position_block = np.empty((size, size)), np.empty((3, 3))
    for row in range(size):
        for column in range(size):
            first, second = covariances[i, row, column], covariances[i + 1, row, column]
            covariance[row, column] = first + share * (second - first)
            if row < 3 and column < 3:
                position_block[row, column] = covariance[row, column]
    inverse, position_inverse = np.linalg.inv(covariance), np.linalg.inv(position_block)
    precision, squared_distance = np.zeros((6, 6)), 0.0
    for row in range(size):
        for column in range(size):
            precision[row, column] = inverse[row, column]
            if row < 3 and column < 3:
                squared_distance += offset[row] * position_inverse[row, column] * offset[column]
    return pose, precision, free_direction, math.sqrt(max(squared_distance, 0.0))
