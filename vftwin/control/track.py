"""A fixture's path, prepared so that the controller can follow it at every tick."""

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._polylines import arc_lengths
from vftwin._types import Array
from vftwin.control.impedance import StiffnessLaw
from vftwin.control.loops import closed, seam
from vftwin.control.settings import ControllerSettings
from vftwin.fixtures import Fixture

# Where each of these starts in a row of `Track.nodes`: the place s along the path, the wrist's say
# in it, the relative stiffness along it, the pose, its twist u per unit of s, and the normal n. The
# tool is level with a node where n · (tool − pose) is zero. Turns are about the pose's own axes.
PLACE, SAY, WEIGHT, POSE, TWIST, NORMAL = 0, 1, 2, 3, 10, 16
SHORTEST_SEGMENT = 1e-9
_LEVER = 0.004  # Along the path, a turn of 1 rad counts as this many metres.
# Up to this turn per metre, and this change of it per metre, position alone places the attractor.
_STEADY_TURN, _STEADY_CHANGE = 260.0, 20_000.0
_WINDOW = 0.001  # The change is taken over this way.
_BLEND = 0.003  # The way along the path over which the wrist gains its say.
_LEAST_RATIO = 1e-8  # Of rotational to linear stiffness, m². On the spot, only the wrist can say.


class Track:
    """The path's nodes, without repeats, and with the gap of a loop closed.

    Where the path turns steadily, the tool's position alone places the attractor, so the wrist
    meets the whole rotational stiffness. Where it turns abruptly or on the spot, that would jolt
    the hand. There the attractor goes to where the spring's energy is least.

    Attributes:
        nodes: A row for each node, in the columns above.
        covariance: That of each node.
        seam: For a loop, the place on its first part at which its end lies. Otherwise None.
    """

    def __init__(self, fixture: Fixture, settings: ControllerSettings) -> None:
        quaternion = fixture.quaternion_xyzw
        if quaternion is None:
            quaternion = np.tile([0.0, 0.0, 0.0, 1.0], (len(fixture), 1))
        poses, covariance = closed(np.hstack([fixture.position, quaternion]), fixture.covariance)
        is_guided = np.greater(settings.rotational_stiffness, 0) & (settings.attractor == "pose")
        measure = np.array([1.0, 1.0, 1.0, *(_LEVER * is_guided)])

        places = arc_lengths(np.vstack([np.zeros(6), _steps(poses) * measure]).cumsum(axis=0))
        distinct = np.flatnonzero(np.diff(places, prepend=-1.0) > SHORTEST_SEGMENT)
        if len(distinct) == 1:
            distinct = np.array([0, -1])
        poses, places = poses[distinct], places[distinct]
        self.covariance = np.ascontiguousarray(covariance[distinct])

        motions = _directions(_steps(poses) * measure) / np.where(measure > 0, measure, 1.0)
        say, travel = _wrists_say(places, motions), motions * np.repeat([1, 0], 3)
        pulls = travel.copy()
        pulls[say > 0] = _pulls(motions[say > 0], self.covariance[say > 0], settings)
        weights = np.sum(pulls * motions, axis=1)
        normals = _scaled(travel, motions)
        normals += say[:, None] * (_scaled(pulls, motions) - normals)
        columns = [places, say, weights, poses, motions, normals]
        self.nodes = np.ascontiguousarray(np.column_stack(columns))
        node = seam(poses[:, :3])
        self.seam = None if node is None else float(places[node])


def _steps(poses: Array) -> Array:
    """From each pose to the next: the translation, and the turn about its own axes."""
    rotations = Rotation.from_quat(poses[:, 3:])
    turns = (rotations[:-1].inv() * rotations[1:]).as_rotvec()
    return np.hstack([np.diff(poses[:, :3], axis=0), turns])


def _directions(steps: Array) -> Array:
    """Unit vectors at the nodes; zero for a path that is a single point."""

    def unit(vectors: Array) -> Array:
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 1e-12)

    segments = unit(steps)
    before, after = np.vstack([segments[:1], segments]), np.vstack([segments, segments[-1:]])
    bisectors = unit(before + after)
    return np.where(bisectors.any(axis=1, keepdims=True), bisectors, after)


def _scaled(normals: Array, motions: Array) -> Array:
    return normals / np.maximum(np.sum(normals * motions, axis=1, keepdims=True), 1e-30)


def _pulls(motions: Array, covariance: Array, settings: ControllerSettings) -> Array:
    """K u, over the position's stiffness. The energy is least where the stretch is normal to it."""
    law, pulls = StiffnessLaw(settings), motions.copy()
    for pull, precision in zip(pulls, np.linalg.inv(covariance), strict=True):
        stiffness = law(precision)
        ratio = stiffness[3:, 3:] / max(stiffness[:3, :3].trace() / 3, 1e-12)
        pull[3:] = (ratio + _LEAST_RATIO * np.eye(3)) @ pull[3:]
    return pulls


def _wrists_say(places: Array, motions: Array) -> Array:
    """0 where the path turns steadily, rising smoothly to 1 where it does not."""
    travel = np.maximum(np.linalg.norm(motions[:, :3], axis=1, keepdims=True), 1e-6)
    turn = motions[:, 3:] / travel
    change = [
        np.interp(places + _WINDOW / 2, places, about)
        - np.interp(places - _WINDOW / 2, places, about)
        for about in turn.T
    ]
    excess = np.maximum(
        np.linalg.norm(turn, axis=1) / _STEADY_TURN,
        np.linalg.norm(change, axis=0) / _WINDOW / _STEADY_CHANGE,
    )
    peaks, slope = np.clip(excess - 1, 0, 1.5), places / _BLEND
    after = np.maximum.accumulate(peaks + slope) - slope
    before = np.maximum.accumulate((peaks - slope)[::-1])[::-1] + slope
    level = np.clip(np.maximum(after, before).round(9), 0, 1)
    return level**2 * (3 - 2 * level)
