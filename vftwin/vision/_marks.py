"""Tells a line, even a dashed or broken one, from separate marks that happen to line up."""

import cv2
import numpy as np

from vftwin.vision._curves import across, length_of, resampled, tangents
from vftwin.vision._pictures import Grey, blurred, sample
from vftwin.vision._ridges import Stroke

_LONGEST_MARK, _LONGEST_WORD, _BLOT = 14.0, 24.0, 8.0  # In widths, from end to end.
_ALIKE = 0.65  # Strokes whose sizes are nearer than this ratio are marks of one kind.
_SHORT, _TWIN = 11.0, 0.8  # Under this many widths, one other as near as this is enough.
_CURLED = 1.5  # A path's length over its size.
_CROWD = 3  # Among this many such marks, some line up by chance,
_DASHES = 5  # but not this many.
_BRANCHED = 1.25  # In widths: how far the ink of a cross or a letter reaches from its path.
_LETTERS, _LETTER_INK = (
    4,
    0.66,
)  # The least count in a word, and the most of its band that they fill.
_CLOSE_SET = 0.75  # The share of its length with ink. A pen that skips leaves wider gaps.


def are_marks(whole: Stroke, parts: list[Stroke], others: list[Stroke], width: float) -> bool:
    """Whether the strokes that were joined into a line are no more than marks.

    Args:
        whole: That line.
        parts: Those strokes.
        others: The rest of the picture's strokes in the same ink.
        width: Of the ink, in pixels.
    """
    largest = max(map(_size, parts))
    if largest > _LONGEST_MARK * width:
        return False
    is_curled = not whole.closed and length_of(whole.points) > _CURLED * _size(whole)
    if (len(parts) > 1 or is_curled) and _size(whole) < _BLOT * width:
        return True
    # The ticks across a line are short beside it, and the arms of a cross are not.
    branched = _BRANCHED if len(parts) > 1 else max(_BRANCHED, largest / width / 4)
    if np.mean([part.reach > branched for part in parts]) > 0.5:
        return True
    ratios = np.array([_size(other) / largest for other in others])
    likeness = np.minimum(ratios, 1 / ratios)
    if _size(whole) < _SHORT * width and np.any(likeness > _TWIN):
        return True
    return bool(np.sum(likeness > _ALIKE) >= _CROWD) and len(parts) < _DASHES


def is_writing(stroke: Stroke, width: float, grey: Grey) -> bool:
    """Seen coarsely a word is a short, wide line. Seen closely it is thin marks with gaps."""
    if _size(stroke) > _LONGEST_WORD * width:
        return False
    points = resampled(stroke.points, width / 24)
    sideways = across(tangents(points, stroke.closed))[:, None] * width
    band = blurred(sample(grey, points[:, None] + np.linspace(-1, 1, 49)[:, None] * sideways), 0.7)
    sheet, darkest = np.median(band[:, [0, -1]]), np.percentile(band, 3)
    ink = band < (sheet + darkest) / 2
    inked = ink.any(axis=1)
    letters = np.sum(np.diff(inked.astype(int), prepend=0) == 1)
    if letters < _LETTERS or inked.mean() < _CLOSE_SET:
        return False
    spans = ink.shape[1] - ink[inked].argmax(axis=1) - ink[inked, ::-1].argmax(axis=1)
    return bool(ink[inked].sum(axis=1).mean() < _LETTER_INK * np.percentile(spans, 90))


def _size(stroke: Stroke) -> float:
    return 2 * cv2.minEnclosingCircle(stroke.points.astype(np.float32))[1]
