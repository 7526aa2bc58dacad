"""Paths made of straight pieces."""

import numpy as np

from vftwin._types import Array


def arc_lengths(points: Array) -> Array:
    """The distance along the path from the first of the points (n, d) to each."""
    return np.concatenate([[0.0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])


def resampled(points: Array, count: int) -> Array:
    """That many points, evenly along the polyline from its first point to its last."""
    arc = arc_lengths(points)
    even = np.linspace(0, arc[-1], count)
    return np.column_stack([np.interp(even, arc, coordinate) for coordinate in points.T])
