"""Joins the strokes of one line, across breaks in the ink and things that lie over it."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from vftwin._polylines import arc_lengths
from vftwin._types import Array
from vftwin.vision._curves import interpolated, length_of, unit
from vftwin.vision._ridges import Stroke

# A gap of up to this many widths is a break in the ink, and may be at a corner.
_BREAK = 2.5
_SHARPEST_AT_BREAK = np.radians(140)
# Across a longer one, each end must point at the other within this angle.
_MOST_BEND = np.radians(40)


def linked(first: Stroke, others: list[Stroke], width: float) -> tuple[Stroke, list[Stroke]]:
    """`first` with the strokes that continue it, and the strokes that are left over."""
    if first.closed:
        return first, others
    points, ink, left = first.points, length_of(first.points), list(others)
    while True:
        options = [
            (_cost(head, tail, width, min(2 * ink, 1.5 * length_of(tail))), head, tail, stroke)
            for stroke in left
            if not stroke.closed
            for head in (points, points[::-1])
            for tail in (stroke.points, stroke.points[::-1])
        ]
        cost, head, tail, stroke = min(
            options, key=lambda option: option[0], default=(np.inf, points, points, first)
        )
        closing = _cost(points, points, width, ink / 5) if ink > 12 * width else np.inf
        if min(cost, closing) == np.inf:
            return Stroke(points, False), left
        if closing <= cost:
            body = _trimmed(_trimmed(points, width)[::-1], width)[::-1]
            loop = np.vstack([body, _bridge(points, points, width), body[:1]])
            return Stroke(loop, True), left
        rest = _trimmed(tail[::-1], width)[::-1]
        points = np.vstack([_trimmed(head, width), _bridge(head, tail, width), rest])
        ink += length_of(tail)
        left.remove(stroke)


def _trimmed(points: Array, width: float) -> Array:
    """Without the last width, in which a stroke's path strays to a corner of the ink."""
    return points[: max(2, np.sum(arc_lengths(points) < length_of(points) - width))]


def _end(points: Array, width: float) -> tuple[Array, Array]:
    """The last point that can be trusted, and the direction in which the stroke leaves it."""
    body = _trimmed(points, width)
    along = arc_lengths(body)
    return body[-1], unit(body[-1] - interpolated(along[-1:] - 2.5 * width, along, body)[0])


def _cost(head: Array, tail: Array, width: float, longest: float) -> float:
    """Of going on from the end of `head` to the start of `tail`; infinite if that is unlikely."""
    gap = float(np.linalg.norm(tail[0] - head[-1]))
    if gap > longest:
        return np.inf
    (start, out), (end, back) = _end(head, width), _end(tail[::-1], width)
    chord = unit(end - start)
    bends = np.arccos(np.clip([out @ chord, -back @ chord], -1, 1))
    is_break = gap < _BREAK * width and bends.sum() < _SHARPEST_AT_BREAK
    if is_break or (bends.max() < _MOST_BEND and length_of(tail) > 3.5 * width):
        return (gap + width) * (1 + bends.sum())
    return np.inf


def _bridge(head: Array, tail: Array, width: float) -> Array:
    (start, out), (end, back) = _end(head, width), _end(tail[::-1], width)
    gap = max(float(np.linalg.norm(end - start)), 1e-6)
    curve = CubicHermiteSpline([0, gap], [start, end], [out, -back])
    return curve(np.linspace(0, gap, int(2 * gap / width) + 2)[1:-1])
