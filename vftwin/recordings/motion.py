"""Poses in the order in which they were recorded or written down."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vftwin._files.notes import note
from vftwin._types import Array

_MOST_NAMED = 8


@dataclass(frozen=True)
class Motion:
    """One arm's poses, whatever kind of file they came from.

    Attributes:
        name: The start of a message about all of it: "demos.csv, demo 3".
        position: (n, 3), in metres.
        quaternion_xyzw: (n, 4), or None if the file has no orientation.
        times: (n,), in seconds, or None.
        where: The start of a message about one pose: "demos.csv, line 7".
        frame: The frame that the file names, or None.
        labels: A name for each pose, as landmarks have, or None.
    """

    name: str
    position: Array
    quaternion_xyzw: Array | None
    times: Array | None
    where: Callable[[int], str]
    frame: str | None = None
    labels: tuple[str, ...] | None = None

    @classmethod
    def of_topic(cls, place: str, times: Array, poses: Array, frame: str | None) -> "Motion":
        """`poses` are (n, 7), or (n, 3) without an orientation."""
        quaternions = poses[:, 3:] if poses.shape[1] > 3 else None

        def where(row: int) -> str:
            return f"{place}, at {max(times[row], 0):.3f} s"

        return cls(place, poses[:, :3], quaternions, times, where, frame)

    def __len__(self) -> int:
        return len(self.position)

    def take(self, rows: Sequence[int] | np.ndarray, name: str | None = None) -> "Motion":
        """The poses with these indices, or under this mask. Each keeps its place in the file."""
        kept = np.arange(len(self))[rows]
        return Motion(
            name or self.name,
            self.position[kept],
            None if self.quaternion_xyzw is None else self.quaternion_xyzw[kept],
            None if self.times is None else self.times[kept],
            lambda row: self.where(int(kept[row])),
            self.frame,
            self.labels and tuple(self.labels[row] for row in kept),
        )

    def without_lost(self) -> "Motion":
        """Without the zeros and NaNs that a sensor gives while it has no pose."""
        if not (is_lost := lost_poses(self.position, self.quaternion_xyzw)).any():
            return self
        first, *others = np.flatnonzero(is_lost).tolist()
        places = [self.where(row).rpartition(", ")[2] for row in others[:_MOST_NAMED]]
        places += ["..."] * (len(others) > _MOST_NAMED)
        also = f" So are {len(others):,} more: {', '.join(places)}"
        note(
            f"{self.where(first)}: the pose is zeros or NaN, as from a lost sensor, and is left "
            f"out.{also * bool(others)}"
        )
        return self.take(~is_lost)


def lost_poses(position: Array, quaternion_xyzw: Array | None) -> np.ndarray:
    """Which have a NaN, no rotation at all, or the position zero far from all the others."""
    is_lost = _far_zeros(position) | ~np.isfinite(position).all(axis=1)
    if quaternion_xyzw is not None:
        is_lost |= ~(np.linalg.norm(quaternion_xyzw, axis=1) > 0)
    return is_lost


def _far_zeros(position: Array) -> np.ndarray:
    is_zero = ~position.any(axis=1)
    others = position[~is_zero]
    if len(others) < 2 or not is_zero.any():
        return np.zeros(len(position), bool)
    usual_step = np.percentile(np.linalg.norm(np.diff(others, axis=0), axis=1), 95)
    neighbours = np.convolve(is_zero, [1, 1, 1], "same").astype(bool) & ~is_zero
    return is_zero & (np.linalg.norm(position[neighbours], axis=1).min() > 4 * usual_step)
