"""Poses in the order in which they were recorded or written down."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vftwin._types import Array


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
