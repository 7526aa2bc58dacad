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


def distances_to(polyline: Array, points: Array) -> Array:
    """From each of the points to the nearest place on the polyline."""
    start, step = polyline[:-1], np.diff(polyline, axis=0)
    squared = np.maximum(np.sum(step**2, axis=1), 1e-30)
    distances = []
    for batch in np.array_split(points, len(points) * len(start) // 200_000 + 1):
        offsets = batch[:, None] - start
        shares = np.clip(np.einsum("nmd,md->nm", offsets, step) / squared, 0, 1)
        distances.append(np.linalg.norm(offsets - shares[..., None] * step, axis=2).min(axis=1))
    return np.concatenate(distances)
