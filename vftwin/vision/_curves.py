"""Curves in a picture, as points (n, 2). A closed one repeats its first point at the end."""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.sparse.linalg import spsolve

from vftwin._polylines import arc_lengths
from vftwin._types import Array

_CORNER_ANGLE = np.radians(25)


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def length_of(points: Array) -> float:
    return float(arc_lengths(points)[-1])


def interpolated(places: Array, known: Array, values: Array) -> Array:
    """The rows of `values` (n, d), which belong to the increasing `known`, at other places."""
    return np.column_stack([np.interp(places, known, column) for column in values.T])


def resampled(points: Array, spacing: float) -> Array:
    """Evenly spaced, with the same ends."""
    along = arc_lengths(points)
    places = np.linspace(0, along[-1], max(round(along[-1] / spacing), 3) + 1)
    return interpolated(places, along, points)


def tangents(points: Array, closed: bool) -> Array:
    if closed:
        steps = np.roll(points[:-1], -1, axis=0) - np.roll(points[:-1], 1, axis=0)
        return unit(np.vstack([steps, steps[:1]]))
    return unit(np.gradient(points, axis=0))


def across(directions: Array) -> Array:
    return directions[..., ::-1] * (-1, 1)


def running_mean(values: np.ndarray, weights: np.ndarray, sigma: float) -> Array:
    """A Gaussian mean over about `sigma` neighbours to each side; 0 far from any weight."""
    total = gaussian_filter1d(np.asarray(weights, float), sigma)
    return gaussian_filter1d(values * weights, sigma) / np.maximum(total, 1e-9)


def smoothed(points: Array, weights: Array, span: float, closed: bool) -> Array:
    """Whittaker's smoother on evenly spaced points; it also fills in those without weight.

    It penalises the change of curvature, so an arc keeps its radius. Waves shorter than about
    2π `span` points are removed.
    """
    count = len(points) - closed
    rows = np.arange(count if closed else count - 3)
    change = sparse.csr_array(
        (
            np.tile([-1.0, 3, -3, 1], len(rows)),
            (np.repeat(rows, 4), (rows[:, None] + np.arange(4)).ravel() % count),
        ),
        shape=(len(rows), count),
    )
    weights = weights[:count] + 1e-7
    system = sparse.diags_array(weights) + span**6 * (change.T @ change)
    middle = points.mean(axis=0)
    smooth = middle + spsolve(system.tocsc(), weights[:, None] * (points[:count] - middle))
    return np.vstack([smooth, smooth[:1]]) if closed else smooth


def find_corners(points: Array, seen: np.ndarray, width: int, closed: bool) -> dict[int, Array]:
    """The corners of an evenly spaced curve: the nearest index, and where the two sides meet.

    A turn is a corner if two straight sides describe it better than an arc does.

    Args:
        points: The curve.
        seen: Which of its points were measured.
        width: How many points make the width of the drawn line, within which a corner is rounded.
        closed: Whether it is a loop.
    """
    count, side = len(points) - closed, 4 * width
    if count <= 2 * side:
        return {}
    centres = np.arange(count) if closed else np.arange(3 * width, count - 3 * width)

    def indices(wanted: np.ndarray) -> np.ndarray:
        return wanted % count if closed else np.unique(np.clip(wanted, 0, count - 1))

    def chords(start: int, end: int) -> Array:
        mode = "wrap" if closed else "clip"
        ends = (points[:count].take(centres + k, axis=0, mode=mode) for k in (end, start))  # type: ignore[call-overload]
        return unit(np.subtract(*ends))

    cosines = np.sum(chords(-3 * width, -width // 2) * chords(width // 2, 3 * width), axis=1)
    corners: dict[int, Array] = {}
    tried = np.zeros(count, bool)
    for centre in centres[np.argsort(cosines)[: np.sum(cosines < np.cos(_CORNER_ANGLE))]]:
        if tried[centre]:
            continue
        tried[indices(centre + np.arange(-3 * width, 3 * width + 1))] = True
        sides = [indices(centre + sign * np.arange(width, side + 1)) for sign in (-1, 1)]
        if min(seen[rows].mean() for rows in sides) < 0.5:
            continue
        (first, one), (second, other) = (_straight_line(points[rows]) for rows in sides)
        sine = one @ across(other)
        if abs(sine) < 0.8 * np.sin(_CORNER_ANGLE):
            continue
        vertex = first + one * ((second - first) @ across(other)) / sine
        rows = indices(centre + np.arange(-side, side + 1))
        near = points[rows[seen[rows] > 0]] - vertex
        off_sides = np.minimum(np.abs(near @ across(one)), np.abs(near @ across(other)))
        if off_sides.mean() < 0.7 * _off_circle(near):
            corners[int(centre)] = vertex
    return dict(sorted(corners.items()))


def smoothed_between(
    points: Array, weights: Array, corners: dict[int, Array], width: int, span: float
) -> tuple[Array, list[int]]:
    """An open curve, smoothed from corner to corner, and the indices of the corners in it."""
    spacing = length_of(points) / (len(points) - 1)
    pieces = []
    for start, end in pairwise(sorted({0, *corners, len(points) - 1})):
        head, tail = ([corners[k]] if k in corners else [] for k in (start, end))
        rows = np.arange(start + width * len(head), end + 1 - width * len(tail))
        piece = np.array([*head, *points[rows], *tail])
        even = resampled(piece, spacing)
        trust = np.interp(
            np.linspace(0, length_of(piece), len(even)),
            arc_lengths(piece),
            [0] * len(head) + list(weights[rows]) + [0] * len(tail),
        )
        trust[[0, -1]] += 1e6 * np.array([len(head), len(tail)])
        pieces.append(smoothed(even, trust, span, closed=False))
    joints = np.cumsum([len(piece) - 1 for piece in pieces[:-1]]).tolist()
    return np.vstack([piece[:-1] for piece in pieces] + [pieces[-1][-1:]]), joints


def _straight_line(points: Array) -> tuple[Array, Array]:
    """A point on the line that fits best, and its direction from the first point to the last."""
    middle = points.mean(axis=0)
    direction = np.linalg.svd(points - middle, full_matrices=False)[2][0]
    return middle, direction * np.sign(direction @ (points[-1] - points[0]))


def _off_circle(points: Array) -> float:
    """The mean distance from the circle, or straight line, that fits best."""
    middle = points.mean(axis=0)
    scale = np.linalg.norm(points - middle, axis=1).mean()
    local = (points - middle) / scale
    terms = np.column_stack([np.sum(local**2, axis=1), local, np.ones(len(local))])
    circle = np.linalg.svd(terms, full_matrices=False)[2][-1]
    slopes = np.linalg.norm(2 * circle[0] * local + circle[1:3], axis=1)
    return float(scale * np.mean(np.abs(terms @ circle) / np.maximum(slopes, 1e-9)))
