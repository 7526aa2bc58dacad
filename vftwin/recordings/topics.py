"""Whole topics of a bag as arrays. Only the topic that is asked for is held in memory."""

from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.text import quoted
from vftwin._types import Array
from vftwin.recordings import stamps
from vftwin.recordings.bag import Bag
from vftwin.recordings.choices import choose, matching
from vftwin.recordings.motion import Motion
from vftwin.recordings.tree_topics import choose_tree_frame, frames_of, read_frame, tree_topics

_POSES = ("Pose", "PoseWithCovariance", "Transform", "Point")
POSES = (
    *(f"geometry_msgs/msg/{name}{stamped}" for name in _POSES for stamped in ("", "Stamped")),
    "nav_msgs/msg/Odometry",
)
POSE_LISTS = ("geometry_msgs/msg/PoseArray", "nav_msgs/msg/Path")


@dataclass(frozen=True)
class JointStates:
    """A `JointState` topic: (n,) times, k names, and (n, k) arrays in SI units."""

    times: Array
    names: tuple[str, ...]
    position: Array
    velocity: Array | None
    effort: Array | None


def choose_topic(bag: Bag, kinds: Collection[str], wanted: str | None = None) -> str:
    """The only topic of one of these types, or the one that `wanted` means."""
    names = sorted(name for name, topic in bag.topics.items() if topic.kind in kinds)
    kind = next(iter(kinds)).rpartition("/")[2]
    if not names:
        found = ", ".join(sorted(bag.topics)[:40])
        raise InputError(f"{bag.path}: no topic has {kind} messages; its topics are {found}")
    return choose(bag.path, names, wanted, f"{kind} topics")


def choose_pose_topic(
    bag: Bag, wanted: str | None = None, start: float | None = None, end: float | None = None
) -> str:
    """Like `choose_topic`. A frame of `/tf` is named `/tf:FRAME`, and is the last resort."""
    kinds = POSES + POSE_LISTS
    names = sorted(name for name, topic in bag.topics.items() if topic.kind in kinds)
    if tree_topics(bag) and not (names and (wanted is None or matching(names, wanted))):
        frames = frames_of(bag, start, end)
        if not names or matching(frames, (wanted or "").partition("@")[0]):
            return choose_tree_frame(bag, frames, wanted)
        names += frames
        return choose(bag.path, names, wanted, "Pose topics and frames")
    return choose_topic(bag, kinds, wanted)


def read_pose_topic(
    bag: Bag, name: str, start: float | None = None, end: float | None = None
) -> Motion:
    """The poses of a topic from `choose_pose_topic`. Of lists of poses, the last one counts."""
    place = f"{bag.path}, topic {name}"
    if name not in bag.topics:
        return read_frame(bag, name, start, end)
    if bag.topics[name].kind in POSE_LISTS:
        return _read_pose_list(bag, name, start, end)
    frames: dict[str, None] = {}

    def numbers(message: Any) -> Sequence[float]:
        if hasattr(message, "header"):
            frames[message.header.frame_id] = None
        return _pose(message)

    times, poses = read_series(bag, name, numbers, start, end)
    named = [frame for frame in frames if frame]
    if len(named) > 1:
        raise InputError(
            f"{place}: all poses must be in one frame, but {quoted(named[1])} follows "
            f"{quoted(named[0])}; choose a stretch with --start and --end"
        )
    return Motion.of_topic(place, times, poses, named[0] if named else None)


def read_joint_states(
    bag: Bag, name: str, start: float | None = None, end: float | None = None
) -> JointStates:
    """A `JointState` topic. Every message must have the joints of the first, in any order."""
    names: list[str] = []

    def numbers(message: Any) -> Sequence[float]:
        size = len(message.position)
        names[:] = names or message.name
        order: Any = slice(None)
        if message.name and message.name != names:
            if sorted(message.name) != sorted(names):
                raise InputError(
                    f"{bag.path}, topic {name}: the joints change from {', '.join(names)} to "
                    f"{', '.join(message.name)}"
                )
            order = [message.name.index(joint) for joint in names]
        parts = (message.position, message.velocity, message.effort)
        return [
            value
            for part in parts
            for value in (part[order].tolist() if len(part) == size else [np.nan] * size)
        ]

    times, values = read_series(bag, name, numbers, start, end)
    position, *rates = np.split(values, 3, axis=1)
    velocity, effort = (None if np.isnan(each).all() else each for each in rates)
    return JointStates(times, tuple(names), position, velocity, effort)


def read_series(
    bag: Bag,
    name: str,
    numbers: Callable[[Any], Sequence[float]],
    start: float | None = None,
    end: float | None = None,
    *,
    is_event: bool = False,
) -> tuple[Array, Array]:
    """Any topic: (n,) times that never decrease, and the (n, k) `numbers` of its messages.

    Args:
        is_event: Go by the time of recording. An event that was latched before the recording
            began has an old stamp, or none.
    """
    place = f"{bag.path}, topic {name}"
    bag.check_count(name, start, end)
    values, width = array("d"), None
    for _, recorded, message in bag.messages([name], start, end):
        row = (recorded, stamps.stamp_of(message, bag.start_ns), *numbers(message))
        if width not in (None, len(row)):
            raise InputError(f"{place}, at {recorded:.3f} s: the number of values changes")
        width = len(row)
        values.extend(row)
    if width is None:
        raise bag.empty_stretch(name)
    rows = np.frombuffer(values).reshape(-1, width)
    if is_event:
        rows = stamps.in_order(rows)
        return rows[:, 0], rows[:, 2:]
    rows = stamps.valid_in_order(rows, place, bag.start_ns)
    return stamps.best_times(rows, place), rows[:, 2:]


def _pose(message: Any) -> Sequence[float]:
    while inner := getattr(message, "pose", None) or getattr(message, "transform", None):
        message = inner
    for point, turn in (("position", "orientation"), ("translation", "rotation")):
        if hasattr(message, point):
            p, q = getattr(message, point), getattr(message, turn)
            return p.x, p.y, p.z, q.x, q.y, q.z, q.w
    p = getattr(message, "point", message)
    return p.x, p.y, p.z


def _read_pose_list(bag: Bag, name: str, start: float | None, end: float | None) -> Motion:
    place = f"{bag.path}, topic {name}"
    poses, frame, changes = None, "", 0
    for _, _, message in bag.messages([name], start, end):
        latest = [_pose(each) for each in message.poses]
        changes += latest != poses
        poses, frame = latest, message.header.frame_id
    if poses is None:
        raise bag.empty_stretch(name)
    if not poses:
        raise InputError(f"{place}: its last message has no pose; choose another with --end")
    if changes > 1:
        note(f"{place}: it has {changes:,} different lists of poses. The last is used.")
    position, quaternion = np.split(np.array(poses), [3], axis=1)
    return Motion(
        place, position, quaternion, None, lambda row: f"{place}, pose {row + 1}", frame or None
    )
