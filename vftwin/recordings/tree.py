"""ROS's tree of frames, in which each pose is given in a parent that may move itself."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.text import quoted
from vftwin._types import Array, PathLike
from vftwin.recordings.choices import choose, matching
from vftwin.recordings.motion import lost_poses

# A parent whose motion changes a pose by less than this, in metres and radians, stands still.
_STILL = (5e-5, 1e-3)
# A link is not interpolated across a gap of more than both: seconds, and its usual steps.
_LONGEST_GAP, _MOST_MISSED = 0.5, 5
_DEEPEST = 100

Parents = Mapping[str, Collection[str]]


class Link(NamedTuple):
    """A frame in its parent: (n,) times that never decrease, and (n, 7) poses."""

    times: Array
    poses: Array

    @property
    def is_constant(self) -> bool:
        return bool((self.poses == self.poses[0]).all())


class Followed(NamedTuple):
    """Poses in `frame`, at the times of these `rows` of the link `clock`."""

    frame: str
    clock: str
    rows: np.ndarray
    poses: Array


def frame_name(spelling: str) -> str:
    return spelling.lstrip("/")  # ROS 1 wrote the same frame with and without.


def choose_frame(path: PathLike, names: Mapping[str, str], wanted: str | None) -> tuple[str, str]:
    """`names` maps what the user is shown to a frame. `TIP@BASE` also asks for a reference."""
    child, _, reference = (wanted or "").partition("@")
    exact = [name for name, frame in names.items() if matching([frame], child, whole=True)]
    name = exact[0] if len(exact) == 1 else choose(path, names, child or None, "frames")
    return name, frame_name(reference.strip())


def ancestry(place: str, parents: Parents, frame: str) -> list[str]:
    """The frame, its parent, and so on up to the root."""
    chain = [frame]
    while chain[-1] in parents:
        parent, *others = parents[chain[-1]]
        if others and len(chain) == 1:
            raise InputError(
                f"{place}: all poses must be in one frame, but {quoted(others[0])} follows "
                f"{quoted(parent)}; choose a stretch with --start and --end"
            )
        if others:
            raise InputError(
                f"{place}: the frame {quoted(chain[-1])} has two parents, {quoted(parent)} and "
                f"{quoted(others[0])}; for the poses in it, say --topic {frame}@{chain[-1]}"
            )
        if parent in chain or len(chain) > _DEEPEST:
            cause = "form a loop" if parent in chain else f"are more than {_DEEPEST} deep"
            raise InputError(f"{place}: the parents of {quoted(frame)} {cause}")
        if not parent:
            break
        chain.append(parent)
    return chain


def follow(
    place: str,
    parents: Parents,
    read: Callable[[list[str]], Mapping[str, Link]],
    child: str,
    reference: str = "",
) -> Followed:
    """A frame's poses in its parent if that stands still, and otherwise in the root.

    Args:
        parents: Of each frame, all that it ever has.
        read: Gives the links of these frames.
        reference: The frame to give them in instead.
    """
    up, down = _route(place, parents, child, reference)
    links = read([*up[:-1], *down[:-1]] or [child])
    if len(up) <= 2 and len(down) == 1:
        return Followed(
            "".join(up[1:]), child, np.arange(len(links[child].times)), links[child].poses
        )
    rows = {name: _usable_rows(place, name, link) for name, link in links.items()}
    links = {name: Link(*(part[rows[name]] for part in link)) for name, link in links.items()}
    if not reference and _stands_still([links[name] for name in up[1:-1]], links[child]):
        return Followed(up[1], child, rows[child], links[child].poses)
    moving = {name: link for name, link in links.items() if not link.is_constant}
    clock = max(moving or links, key=lambda name: len(links[name].times))
    is_known = np.ones(len(times := links[clock].times), bool)
    for name, link in moving.items():
        if name != clock:
            is_known &= _covered(place, name, link, times)
    if not is_known.any():
        raise InputError(f"{place}: {', '.join(moving)} were never recorded at the same time")
    times = times[is_known]
    at = {name: _at(link, times) for name, link in links.items()}
    if clock in moving:
        at[clock] = _split(links[clock].poses[is_known])
    position, turn = _composed([at[name] for name in up[:-1]], len(times))
    origin, axes = _composed([at[name] for name in down[:-1]], len(times))
    poses = np.hstack([axes.inv().apply(position - origin), (axes.inv() * turn).as_quat()])
    if not reference:
        note(
            f"{place}: its parent {quoted(up[1])} moves, so the poses are followed to "
            f"{quoted(up[-1])}. For another frame, say --topic {child}@FRAME."
        )
    return Followed(down[0], clock, rows[clock][is_known], poses)


def _route(place: str, parents: Parents, child: str, reference: str) -> tuple[list[str], list[str]]:
    """From the child and from the reference up to the frame in which they meet."""
    if not reference:
        up = ancestry(place, parents, child)
        return up, up[-1:]
    frames = sorted({*parents, *(name for each in parents.values() for name in each)} - {child})
    if not (found := matching(frames, reference, whole=True)):
        raise InputError(
            f"{place}: {quoted(reference)} is none of its frames: {', '.join(frames[:40])}"
        )
    up = ancestry(place, {name: each for name, each in parents.items() if name != found[0]}, child)
    if up[-1] == found[0]:
        return up, up[-1:]
    down = ancestry(place, parents, found[0])
    if up[-1] != down[-1]:
        raise InputError(f"{place}: no transform joins {quoted(child)} and {quoted(found[0])}")
    shared = len(set(up) & set(down)) - 1
    return up[: len(up) - shared], down[: len(down) - shared]


def _usable_rows(place: str, name: str, link: Link) -> np.ndarray:
    """A lost sensor's zeros could not be told any more once they are joined with other links."""
    rows = np.flatnonzero(~lost_poses(link.poses[:, :3], link.poses[:, 3:]))
    if not len(rows) or (np.abs(np.linalg.norm(link.poses[rows, 3:], axis=1) - 1) > 0.1).any():
        raise InputError(f"{place}: a quaternion of the frame {quoted(name)} is no rotation")
    if count := len(link.times) - len(rows):
        note(
            f"{place}: {count:,} of the poses of {quoted(name)} are zeros or NaN, as from a lost "
            "sensor, and are left out."
        )
    return rows


def _stands_still(ancestors: list[Link], child: Link) -> bool:
    lever = np.linalg.norm(child.poses[:, :3], axis=1).max()
    for link in ancestors:
        position, turn = _split(link.poses)
        angle = (turn[0].inv() * turn).magnitude().max()
        shift = np.linalg.norm(position - position[0], axis=1).max()
        if shift + lever * angle > _STILL[0] or angle > _STILL[1]:
            return False
        lever += np.linalg.norm(position[0])
    return True


def _covered(place: str, name: str, link: Link, times: Array) -> np.ndarray:
    """At which times the link is known. As in ROS, it is not extrapolated."""
    longest = max(_LONGEST_GAP, _MOST_MISSED * np.median(np.diff(link.times)))
    around = np.concatenate([[-np.inf], link.times, [np.inf]])
    before, after = (
        around[around.searchsorted(times, "right") - 1],
        around[around.searchsorted(times)],
    )
    is_known = after - before <= longest
    # Frames that are published in turns never start and end together.
    is_missed = ~is_known & (np.minimum(times - before, after - times) > longest / _MOST_MISSED)
    if is_missed.any() and is_known.any():
        note(
            f"{place}, at {max(times[is_missed][0], 0):.3f} s: the frame {quoted(name)} was not "
            f"recorded then. {np.count_nonzero(~is_known):,} poses are left out for that."
        )
    return is_known


def _split(poses: Array) -> tuple[Array, Rotation]:
    return poses[:, :3], Rotation.from_quat(poses[:, 3:].copy())


def _at(link: Link, times: Array) -> tuple[Array, Rotation]:
    if link.is_constant:
        return _split(np.tile(link.poses[0], (len(times), 1)))
    later = link.times.searchsorted(times).clip(1, len(link.times) - 1)
    (start, first), (end, second) = _split(link.poses[later - 1]), _split(link.poses[later])
    step = np.maximum(link.times[later] - link.times[later - 1], 1e-12)
    share = ((times - link.times[later - 1]) / step)[:, None]
    turn = first * Rotation.from_rotvec(share * (first.inv() * second).as_rotvec())
    return start + share * (end - start), turn


def _composed(upwards: list[tuple[Array, Rotation]], count: int) -> tuple[Array, Rotation]:
    position, turn = np.zeros((count, 3)), Rotation.identity(count)
    for origin, axes in upwards:
        position, turn = origin + axes.apply(position), axes * turn
    return position, turn
