"""The curve that a scenario's `line_mm` stands for."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from vftwin._polylines import arc_lengths
from vftwin._types import Array

_SAMPLES = 4000


def is_closed(marks: Array) -> bool:
    """Whether the line ends where it began."""
    return len(marks) > 3 and bool(np.array_equal(marks[0], marks[-1]))


def smooth_parts(marks: Array, corners: Sequence[int]) -> list[Array]:
    """A densely sampled cubic spline from each corner or end to the next, in the marks' unit."""
    ends = "periodic" if is_closed(marks) and not corners else "not-a-knot"
    parts = []
    for first, last in pairwise(sorted({0, *corners, len(marks) - 1})):
        through = marks[first : last + 1]
        chords = arc_lengths(through)
        samples = max(_SAMPLES * (last - first) // (len(marks) - 1), 10)
        parts.append(
            CubicSpline(chords, through, bc_type=ends)(np.linspace(0, chords[-1], samples))
        )
    return parts
