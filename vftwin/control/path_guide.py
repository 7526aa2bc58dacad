"""The attractor of a fitted path: its nearest point, tracked so that it never jumps."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._polylines import arc_lengths
from vftwin._poses import displacement, interpolated
from vftwin._types import Array
from vftwin._vectors import dot, linear, minus, norm, plus, times
from vftwin.control.guide import Attractor, Guide
from vftwin.control.matrices import cholesky, inverse_of_lower
from vftwin.fixtures import Fixture

_SHORTEST_SEGMENT = 1e-9
_LANDMARKS = 128  # The search over the whole path looks at no more points, however long it is.
_SWITCH_MARGIN = 0.0005
_CLOSED_GAP = 0.002
_END_BLEND = 0.00025  # Past an end, the hold sets in over this distance, so damping has no step.
# Inside a bend the nearest point outruns the tool, and at its centre it would jump.
_MOST_SPEED_RATIO = 3.0
_CATCH_UP = 0.0001
_FACING = math.radians(25)


class PathGuide(Guide):
    """Free along the path and held at its ends.

    Within `release_distance` (Mahalanobis) the attractor only slides. Beyond it, where there is no
    force, it may move to another part of the path.

    Legs are paths that a tool takes in turn, and that pass each other. One also fades out as the
    tool turns away from it, so that only the leg that the tool faces along pulls.
    """

    def __init__(self, fixture: Fixture, release_distance: float, is_leg: bool = False) -> None:
        arc = arc_lengths(fixture.position)
        distinct = np.flatnonzero(np.diff(arc, prepend=-1.0) > _SHORTEST_SEGMENT)
        if len(distinct) == 1:
            distinct = np.array([0, -1])
        position, quaternion = fixture.position[distinct], fixture.quaternion_xyzw
        if quaternion is None:
            quaternion = np.tile([0.0, 0.0, 0.0, 1.0], (len(arc), 1))
        self._poses = np.ascontiguousarray(np.hstack([position, quaternion[distinct]]))
        self._covariance = np.ascontiguousarray(fixture.covariance[distinct])
        self._arc = arc_lengths(position)
        self._tangents = _tangents(position)
        spread = np.searchsorted(self._arc, np.linspace(0, self._arc[-1], _LANDMARKS))
        self._landmarks = np.unique(spread)
        self._closed = math.dist(position[0], position[-1]) < _CLOSED_GAP
        self._release_distance, self._is_leg = release_distance, is_leg
        self.reset()

    def reset(self) -> None:
        self._along = self._entered_at = 0.0
        self._last: tuple[list[float], Attractor] | None = None

    def attractor(self, tool_pose: Array) -> Attractor:
        point, reach = tool_pose[:3].tolist(), math.inf
        if self._last is None:
            self._along = self._entered_at = self._search(point, math.inf)
        elif (self._last[1].distance or 0.0) >= self._release_distance:
            self._along = self._search(point, math.dist(point, self._last[1].pose[:3]))
            self._entered_at = self._along
        else:
            reach = _MOST_SPEED_RATIO * math.dist(point, self._last[0]) + _CATCH_UP
        path = (self._poses, self._tangents, self._arc)
        self._along = _slide(*path, tool_pose, self._along, reach)
        if (
            self._closed
            and self._entered_at > self._arc[-1] / 2
            and self._along >= self._arc[-1] - _SHORTEST_SEGMENT
        ):
            self._along = self._entered_at = 0.0  # It has not been round yet, so this is the start.
        precision, free = np.zeros((6, 6)), np.empty(3)
        pose, distance = _sample(*path, self._covariance, tool_pose, self._along, precision, free)
        if self._is_leg:
            angle = norm(displacement(tool_pose, pose)[3:])
            distance += max(angle / _FACING - 1, 0.0) * self._release_distance
        attractor = Attractor(pose, precision, free, distance)
        self._last = (point, attractor)
        return attractor

    def _arrays(self) -> tuple[Array, ...]:
        return self._poses, self._covariance, self._arc, self._tangents

    def _search(self, point: list[float], present_distance: float) -> float:
        distances = np.linalg.norm(self._poses[self._landmarks, :3] - point, axis=1)
        if self._closed:
            distances[0] -= _CLOSED_GAP  # Where both ends meet, a newcomer is at the start.
        nearest = distances.argmin()
        if distances[nearest] < present_distance - _SWITCH_MARGIN:
            return float(self._arc[self._landmarks[nearest]])
        return self._along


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
    poses: Array, tangents: Array, arc: Array, tool: Array, along: float, reach: float
) -> float:
    """Walk, by at most `reach`, to where the tool lies in the path's normal plane."""

    def ahead(index: int) -> float:
        return dot(minus(linear(tool), linear(poses[index])), linear(tangents[index]))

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
    poses: Array,
    tangents: Array,
    arc: Array,
    covariances: Array,
    tool: Array,
    along: float,
    precision: Array,
    free_direction: Array,
) -> tuple[Array, float]:
    """The attractor at arc length `along`. Returns its pose and distance, and fills the rest."""
    i = _segment_at(arc, along)
    share = (along - arc[i]) / max(arc[i + 1] - arc[i], _SHORTEST_SEGMENT)
    pose = interpolated(poses[i], poses[i + 1], share)
    tangent = plus(times(linear(tangents[i]), 1 - share), times(linear(tangents[i + 1]), share))
    offset = minus(linear(tool), linear(pose))

    past_end = 0.0
    if along <= 0:
        past_end = -dot(offset, tangent)
    elif along >= arc[-1] - _SHORTEST_SEGMENT:
        past_end = dot(offset, tangent)
    freedom = 1 - min(max(past_end / _END_BLEND, 0.0), 1.0)
    free = times(tangent, math.sqrt(freedom) / max(norm(tangent), 1e-12))
    free_direction[0], free_direction[1], free_direction[2] = free

    covariance = np.empty(covariances[i].shape)
    for row in range(len(covariance)):
        for column in range(len(covariance)):
            before, after = covariances[i, row, column], covariances[i + 1, row, column]
            covariance[row, column] = before + share * (after - before)
    # W with WᵀW = Σ⁻¹. It is triangular, so its first block does the same for the position alone.
    whitener = inverse_of_lower(cholesky(covariance))
    whitened = (dot(offset, whitener[0]), dot(offset, whitener[1]), dot(offset, whitener[2]))
    for row in range(len(covariance)):
        for column in range(len(covariance)):
            precision[row, column] = dot(whitener[:, row], whitener[:, column])
    return pose, norm(whitened)
