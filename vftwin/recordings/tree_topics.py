"""The frames of `/tf` and `/tf_static` in a bag. Each is named as in `/tf:PSM1`."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from vftwin._files.notes import note
from vftwin._types import Array
from vftwin.recordings import stamps
from vftwin.recordings.bag import MAX_MESSAGES, Bag
from vftwin.recordings.motion import Motion
from vftwin.recordings.tree import Link, choose_frame, follow, frame_name

_KINDS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")


def tree_topics(bag: Bag) -> list[str]:
    return sorted(name for name, topic in bag.topics.items() if topic.kind in _KINDS)


def frames_of(bag: Bag, start: float | None, end: float | None) -> dict[str, str]:
    """Each frame's name with its topic, and without."""
    for topic in tree_topics(bag):
        bag.check_count(topic, start, end)
    pairs = (
        (topic, frame_name(each.child_frame_id))
        for topic, _, message in _messages(bag, tree_topics(bag), start, end)
        for each in message.transforms
    )
    frames = {f"{topic}:{frame}": frame for topic, frame in sorted(set(pairs))}
    moving = [topic for topic in tree_topics(bag) if not _is_static(topic)]
    if moving and (start, end) != (None, None) and all(_is_static(n.split(":")[0]) for n in frames):
        raise bag.empty_stretch(moving[0])
    return frames


def choose_tree_frame(bag: Bag, frames: dict[str, str], wanted: str | None) -> str:
    name, reference = choose_frame(bag.path, frames, wanted)
    return f"{name}@{reference}" if reference else name


def read_frame(bag: Bag, name: str, start: float | None, end: float | None) -> Motion:
    """The poses of a frame from `choose_tree_frame`, followed to a fixed one."""
    place = f"{bag.path}, topic {name}"
    topic, _, frame = name.partition(":")
    child, _, reference = frame.partition("@")
    sources, parents = _structure(bag, topic, start, end)
    links: dict[str, Link] = {}

    def read(frames: list[str]) -> dict[str, Link]:
        rows = _transforms(bag, {frame: sources[frame] for frame in frames}, start, end)
        links.update(_links(f"{bag.path}, topic {topic}", rows, sources, bag.start_ns))
        return links

    found = follow(place, parents, read, child, reference)
    times = links[found.clock].times[found.rows]
    return Motion.of_topic(place, times, found.poses, found.frame or None)


def _is_static(topic: str) -> bool:
    return topic.endswith("_static")


def _structure(
    bag: Bag, own: str, start: float | None, end: float | None
) -> tuple[dict[str, str], dict[str, dict[str, None]]]:
    """Each frame's topic and its parents. A second robot's topics can name the same frames."""
    parents: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for topic, _, message in _messages(bag, tree_topics(bag), start, end):
        for each in message.transforms:
            known = parents[frame_name(each.child_frame_id)][topic]
            if _is_static(topic):
                known.clear()  # The last one holds.
            known[frame_name(each.header.frame_id)] = None
    stem = own.removesuffix("_static")
    sources = {
        frame: min(topics, key=lambda t: (t != own, not t.startswith(stem), _is_static(t)))
        for frame, topics in parents.items()
    }
    return sources, {frame: parents[frame][topic] for frame, topic in sources.items()}


def _messages(
    bag: Bag, topics: Collection[str], start: float | None, end: float | None
) -> Iterator[tuple[str, float, Any]]:
    """A static transform was sent once, and holds in any stretch that follows."""
    if static := [topic for topic in topics if _is_static(topic)]:
        yield from bag.messages(static)
    if others := [topic for topic in topics if not _is_static(topic)]:
        yield from bag.messages(others, start, end)


def _transforms(
    bag: Bag, sources: dict[str, str], start: float | None, end: float | None
) -> dict[str, Array]:
    """Of each frame, rows of the time of recording, the stamp and the pose."""
    values = {frame: array("d") for frame in sources}
    for topic, recorded, message in _messages(bag, set(sources.values()), start, end):
        for each in message.transforms:
            if sources.get(frame := frame_name(each.child_frame_id)) == topic:
                p, q = each.transform.translation, each.transform.rotation
                stamp = stamps.stamp_of(each, bag.start_ns)
                values[frame].extend((recorded, stamp, p.x, p.y, p.z, q.x, q.y, q.z, q.w))
                if len(values[frame]) > 9 * MAX_MESSAGES:
                    raise bag.too_many(f"{topic}:{frame}")
    return {frame: np.frombuffer(each).reshape(-1, 9) for frame, each in values.items()}


def _links(
    place: str, rows: dict[str, Array], sources: dict[str, str], zero_ns: int
) -> dict[str, Link]:
    links, moving = {}, {}
    for frame, each in rows.items():
        if _is_static(sources[frame]):
            if (each[:, 2:] != each[-1, 2:]).any():
                note(f"{place}: the static transform of {frame} changes. The last one is used.")
            links[frame] = Link(each[-1:, 0], each[-1:, 2:])
            continue
        moving[frame] = stamps.valid_in_order(each, f"{place}:{frame}", zero_ns)
    # One correction for all, since frames that were stamped together belong together.
    delay = stamps.foreign_delay(max(moving.values(), key=len)) if moving else 0.0
    for frame, each in moving.items():
        links[frame] = Link(stamps.best_times(each, f"{place}:{frame}", delay), each[:, 2:])
    return links
