"""Whole topics of a bag as arrays. Only the topic that is asked for is held in memory.

Times are in seconds from the bag's first message. They are the messages' own stamps, which are
free of the network's delay, unless those cannot be right.
"""

from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.text import quoted
from vftwin._types import Array
from vftwin.recordings.bag import Bag
from vftwin.recordings.choices import choose
from vftwin.recordings.motion import Motion

MAX_MESSAGES = 5_000_000

_POSES = ("Pose", "PoseWithCovariance", "Transform", "Point")
POSES = (
    *(f"geometry_msgs/msg/{name}{stamped}" for name in _POSES for stamped in ("", "Stamped")),
    "nav_msgs/msg/Odometry",
)
POSE_LISTS = ("geometry_msgs/msg/PoseArray", "nav_msgs/msg/Path")
_TREES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")

# Stamps further than this from the time of recording come from another clock.
_LONGEST_DELAY = 1.0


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


def choose_pose_topic(bag: Bag, wanted: str | None = None) -> str:
    """Like `choose_topic`. A frame of `/tf` is named `/tf:FRAME`, and is the last resort."""
    kinds = POSES + POSE_LISTS
    names = sorted(name for name, topic in bag.topics.items() if topic.kind in kinds)
    trees = [name for name, topic in bag.topics.items() if topic.kind in _TREES]
    if trees and (not names or f"/{wanted}".replace("//", "/").startswith(tuple(trees))):
        frames = {
            f"{name}:{each.child_frame_id}"
            for name, _, message in bag.messages(trees)
            for each in message.transforms
        }
        return choose(bag.path, sorted(frames), wanted, "frames")
    return choose_topic(bag, kinds, wanted)


def read_pose_topic(
    bag: Bag, name: str, start: float | None = None, end: float | None = None
) -> Motion:
    """The poses of a topic from `choose_pose_topic`. Of lists of poses, the last one counts."""
    place = f"{bag.path}, topic {name}"
    if name in bag.topics and bag.topics[name].kind in POSE_LISTS:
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
    return Motion(
        place,
        poses[:, :3],
        poses[:, 3:] if poses.shape[1] > 3 else None,
        times,
        lambda row: f"{place}, at {max(times[row], 0):.3f} s",
        named[0] if named else None,
    )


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
    topic, _, frame = (name, "", "") if name in bag.topics else name.partition(":")
    values, width, count = array("d"), None, 0
    for _, recorded, whole in bag.messages([topic], start, end):
        parts = [t for t in whole.transforms if t.child_frame_id == frame] if frame else [whole]
        for message in parts:
            row = (recorded, _stamp(message, bag.start_ns), *numbers(message))
            if width not in (None, len(row)):
                raise InputError(f"{place}, at {recorded:.3f} s: the number of values changes")
            if (count := count + 1) > MAX_MESSAGES:
                raise InputError(
                    f"{place}: more than the limit of {MAX_MESSAGES:,} messages; choose a stretch "
                    "with --start and --end"
                )
            width = len(row)
            values.extend(row)
    if not count:
        raise _empty_stretch(bag, topic)
    rows = np.frombuffer(values).reshape(count, -1)
    if (np.diff(rows[:, 0]) < 0).any():
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
    if is_event:
        return rows[:, 0], rows[:, 2:]
    is_invalid = np.isnan(rows[:, 1])
    if is_invalid.any() and not is_invalid.all():
        note(
            f"{place}, at {rows[is_invalid.argmax(), 0]:.3f} s: the stamp is 0, which marks a "
            f"message as invalid. {is_invalid.sum():,} such messages are left out."
        )
        rows = rows[~is_invalid]
    return _best_times(rows[:, 0], rows[:, 1], place), rows[:, 2:]


def _stamp(message: Any, zero_ns: int) -> float:
    stamp = getattr(getattr(message, "header", None), "stamp", None)
    nanoseconds = stamp.sec * 10**9 + stamp.nanosec if stamp else 0
    # A simulated clock starts at zero, and its bag with it.
    is_set = nanoseconds or (stamp and zero_ns < 1e9 * _LONGEST_DELAY)
    return (nanoseconds - zero_ns) / 1e9 if is_set else np.nan


def _best_times(recorded: Array, stamps: Array, place: str) -> Array:
    if np.isnan(stamps).all() or stamps[0] == stamps[-1]:
        return recorded
    for row in np.flatnonzero(np.diff(stamps) < 0):
        note(
            f"{place}, at {recorded[row + 1]:.3f} s: the stamps step back by "
            f"{stamps[row] - stamps[row + 1]:.3g} s. The times of recording are used instead."
        )
        return recorded
    delay = np.median(recorded - stamps)
    return stamps + delay if abs(delay) > _LONGEST_DELAY else stamps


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
        raise _empty_stretch(bag, name)
    if not poses:
        raise InputError(f"{place}: its last message has no pose; choose another with --end")
    if changes > 1:
        note(f"{place}: it has {changes:,} different lists of poses. The last is used.")
    position, quaternion = np.split(np.array(poses), [3], axis=1)
    return Motion(
        place, position, quaternion, None, lambda row: f"{place}, pose {row + 1}", frame or None
    )


def _empty_stretch(bag: Bag, name: str) -> InputError:
    times = array("d", (seconds for _, seconds, _ in bag.messages([name])))
    span = f"; it runs from {min(times):.2f} to {max(times):.2f} s" if times else ""
    return InputError(f"{bag.path}, topic {name}: no message between --start and --end{span}")
