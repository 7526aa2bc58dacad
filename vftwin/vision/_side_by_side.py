"""A stereo pair in one picture, as a recorder or a 3D monitor's cable carries it."""

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter

from vftwin.vision._pictures import Grey, blurred, brightness, logarithm

_COLUMNS = (96, 256)  # Coarse forgives a raw pair its distortion; fine sees a sheet's texture.
_MOST_SHIFT = np.array([0.08, 0.4])  # Of a half's height and width.
_LEAST_MATCH = 0.5
_ABOVE_THE_REST = 2.0  # A weave or a row of marks matches itself at many shifts, a pair at one.


def halves(picture: NDArray) -> list[NDArray]:
    """The left and the right one. An odd column in the middle belongs to neither."""
    width = picture.shape[1] // 2
    return [picture[:, :width], picture[:, -width:]]


def seems_a_pair(picture: NDArray) -> bool:
    """Whether the two halves show one scene."""
    pair = halves(brightness(picture))
    return any(_match(*(_detail(half, columns) for half in pair)) for columns in _COLUMNS)


def _detail(grey: Grey, columns: int) -> Grey:
    """What changes along the rows. A line or an edge that runs through both halves does not."""
    rows = int(np.clip(columns * grey.shape[0] / grey.shape[1], 16, 4 * columns))
    level = logarithm(blurred(cv2.resize(grey, (columns, rows), interpolation=cv2.INTER_AREA), 1))
    slope = np.diff(level, axis=1)
    slope -= slope.mean(axis=1, keepdims=True)
    slope -= blurred(slope, 4)
    # Softly limited, so that one strong edge or mark in each half does not make them alike.
    slope = np.tanh(slope / (3 * float(np.median(np.abs(slope))) + 1e-4))
    return slope / max(float(np.linalg.norm(slope)), 1e-6)


def _match(left: Grey, right: Grey) -> bool:
    rows, columns = np.ceil(_MOST_SHIFT * left.shape).astype(int)
    padded = np.pad(right, ((rows, rows), (columns, columns)))
    scores = cv2.matchTemplate(padded, left, cv2.TM_CCORR)
    peaks = np.sort(scores[scores == maximum_filter(scores, 7)])
    return bool(peaks[-1] > max(_LEAST_MATCH, _ABOVE_THE_REST * peaks[:-1].max(initial=0)))
