"""Paths made of straight pieces."""

import numpy as np

from vftwin._types import Array


def arc_lengths(points: Array) -> Array:
    """The distance along the path from the first of the points (n, d) to each."""
    return np.concatenate([[0.0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
