"""Measures the middle of a drawn line, across a curve that lies near it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from vftwin._polylines import arc_lengths
from vftwin._types import Array
from vftwin.vision._curves import across, running_mean, tangents
from vftwin.vision._pictures import Grey, Mask, Resized, brightness, is_visible, logarithm

# Ink is darker than the sheet on both sides by at least this, in the logarithm of the brightness.
MIN_CONTRAST = 0.07
MIN_CLARITY = 0.1

# A profile across the line has this many samples to a line's width.
_SAMPLES = 8
# From the middle, in samples: where the bare sheet is taken, and how far a profile reaches.
_BESIDE, _HALF = 9, 11
_FAINTEST = 0.25  # Of the line's usual contrast.
_SWERVE_COST = 2.0  # In contrasts, for a sideways step of one width.
# The error that remains where the line is smooth and sharp: in pixels, and in widths.
_LEAST_SIGMA = (0.06, 0.012)
_DRIFT = 0.08  # The error of a guess, for each pixel from the nearest point that was seen.


@dataclass(frozen=True, eq=False)
class ImageLine:
    """The centre line of a drawn line, in a picture.

    Attributes:
        pixels: (n, 2), as x and y with y down, in order. A closed line ends on its first point.
        sigma: (n,), the standard deviation across the line, in pixels.
        clarity: (n,), how steep the line's edges are: 1 along its clearer parts, less where it is
            blurred or faint, and 0 where it is hidden and the points are interpolated.
        width: Of the ink, in pixels.
        contrast: The natural logarithm of the sheet's brightness over the ink's.
        closed: Whether it is a loop.
        corners: The indices of the points at which it has a corner.
    """

    pixels: Array
    sigma: Array
    clarity: Array
    width: float
    contrast: float
    closed: bool = False
    corners: tuple[int, ...] = ()

    @property
    def seen(self) -> Mask:
        """(n,), which points were measured."""
        return self.clarity > 0

    def reversed(self) -> "ImageLine":
        """The same line from its other end."""
        return replace(
            self,
            pixels=self.pixels[::-1],
            sigma=self.sigma[::-1],
            clarity=self.clarity[::-1],
            corners=tuple(len(self.pixels) - 1 - index for index in self.corners[::-1]),
        )


def follow_line(
    picture: NDArray,
    guess: Array,
    width: float,
    reach: float,
    hidden: Mask | None = None,
    closed: bool = False,
    contrast: float | None = None,
) -> ImageLine:
    """Find a line again, by moving each point of a guess along its normal.

    A point at which the line is not seen moves as its neighbours do.

    Args:
        picture: Grey or RGB.
        guess: (n, 2) pixels in order, no further apart than about the line's width.
        width: Of the ink, in pixels.
        reach: How far the line may be from the guess, in pixels.
        hidden: Pixels to ignore.
        closed: Whether the guess is a loop.
        contrast: The line's, if it is known. Without it, a line that is gone is harder to tell
            from the texture of the sheet.
    """
    return Profiles(brightness(picture), width, hidden).follow(guess, reach, closed, contrast)


class Profiles:
    """A picture's brightness across curves, at the scale of a line of the given width."""

    def __init__(self, grey: Grey, width: float, hidden: Mask | None) -> None:
        self.width = width
        self._step = width / _SAMPLES
        self._shape, self._hidden = grey.shape, hidden
        self._image = Resized(grey, min(1.0, 1.5 / self._step))

    def follow(
        self, guess: Array, reach: float, closed: bool, contrast: float | None = None
    ) -> ImageLine:
        """See `follow_line`."""
        forward, along = tangents(guess, closed), arc_lengths(guess)
        per_width = self.width * (len(guess) - 1) / max(along[-1], 1e-9)
        shifts = np.arange(-(most := int(np.ceil(reach / self._step))), most + 1)
        profiles, visible = self._sample(guess, forward, most + _HALF)
        depths = np.where(visible, _valley_depths(profiles), 0)
        usual = contrast or max(np.percentile(depths.max(axis=1), 75), MIN_CONTRAST)
        rows, best = np.arange(len(guess)), _smoothest_path(depths / usual, per_width)
        seen = depths[rows, best] > max(_FAINTEST * usual, MIN_CONTRAST / 2)
        if not seen.any():
            nowhere = np.zeros(len(guess))
            return ImageLine(guess, nowhere + reach + self.width, nowhere, self.width, 0, closed)

        darkness = _darkness(profiles[rows[:, None], best[:, None] + np.arange(2 * _HALF + 1)])
        offsets = (shifts[best] + _middles(darkness)) * self._step
        offsets = np.interp(along, along[seen], offsets[seen])
        clarity = seen * _clarity(darkness, seen, per_width)
        mean = darkness[seen].mean(axis=0)
        return ImageLine(
            guess + offsets[:, None] * across(forward),
            self._sigma(offsets, clarity, along, per_width),
            clarity,
            float(self._step * np.clip(4 * mean / max(mean.max(), 1e-6) - 1.5, 0, 1).sum()),
            float(np.median(depths[rows, best][seen])),
            closed,
        )

    def depths_along(self, points: Array, forward: Array) -> Array:
        """The contrast at each point, without averaging along the line."""
        profiles, visible = self._sample(points, forward, _HALF + 2, smear=0.0)
        return np.where(visible, _valley_depths(profiles), 0).max(axis=1)

    def _sample(
        self, points: Array, forward: Array, half: int, smear: float = 0.4
    ) -> tuple[Grey, Mask]:
        """Profiles (n, 2 half + 1), and where in them the line would be in plain view."""
        offsets = np.arange(-half, half + 1)[:, None] * self._step
        pixels = points[:, None] + offsets * across(forward)[:, None]
        strokes = np.linspace(-smear, smear, 5)[:, None] * self.width * forward[:, None]
        profiles = self._image.at(pixels[:, :, None] + strokes[:, None]).mean(axis=2)
        visible = is_visible(pixels, self._shape, self._hidden)
        # Ink at the picture's border still counts, but not ink that touches the mask.
        masked = (is_visible(pixels, self._shape, None) & ~visible).astype(float)
        visible &= uniform_filter1d(masked, 2 * _BESIDE + 1, axis=1) < 0.01
        return profiles, visible[:, _HALF:-_HALF]

    def _sigma(self, offsets: Array, clarity: Array, along: Array, per_width: float) -> Array:
        seen = clarity > 0
        scatter = 1.48 * np.median(np.abs(offsets - running_mean(offsets, seen, per_width))[seen])
        clear = np.linalg.norm([scatter, _LEAST_SIGMA[0], _LEAST_SIGMA[1] * self.width])
        known = np.concatenate([[-np.inf], along[seen], [np.inf]])
        after = np.searchsorted(known, along)
        gap = np.minimum(known[after] - along, along - known[after - 1])
        measured = np.interp(along, along[seen], clear / clarity[seen])
        return np.hypot(measured, _DRIFT * gap + ~seen * self.width / 8)


def _valley_depths(profiles: Grey) -> Array:
    """How much darker each place is than the darker of its two sides. An edge gives nothing."""
    level = logarithm(uniform_filter1d(profiles, 5, axis=1))
    count = profiles.shape[1] - 2 * _HALF
    left, middle, right = (level[:, _HALF + k :][:, :count] for k in (-_BESIDE, 0, _BESIDE))
    return (np.minimum(left, right) - middle).astype(float)


def _smoothest_path(gains: Array, per_width: float) -> NDArray[np.intp]:
    """Viterbi: a column for each row, with the most gain for the least swerving."""
    columns = np.arange(gains.shape[1])
    swerve = _SWERVE_COST * per_width**2 * ((columns[:, None] - columns) / _SAMPLES) ** 2
    gains = np.clip(gains, 0, 1.5) - 0.05 * np.abs(np.linspace(-1, 1, len(columns)))
    totals = gains.copy()
    for row in range(1, len(gains)):
        totals[row] += (totals[row - 1] - swerve).max(axis=1)
    path = np.full(len(gains), totals[-1].argmax())
    for row in range(len(gains) - 2, -1, -1):
        path[row] = (totals[row] - swerve[path[row + 1]]).argmax()
    return path


def _darkness(profiles: Grey) -> Array:
    """The share of the light that the ink takes, with the sheet interpolated from both sides."""
    left, right = profiles[:, :4].mean(axis=1), profiles[:, -4:].mean(axis=1)
    share = (np.arange(2 * _HALF + 1) - 1.5) / (2 * _HALF - 3)
    return 1 - profiles / np.maximum(left[:, None] + np.outer(right - left, share), 1e-3)


def _middles(darkness: Array) -> Array:
    """Halfway between the edges, in samples: specks within the ink do not count."""
    inner = darkness[:, 3:-3]
    ink = np.clip(inner / np.maximum(inner.max(axis=1, keepdims=True), 1e-6), 0.25, 0.75) - 0.25
    return ink @ np.arange(3 - _HALF, _HALF - 2) / np.maximum(ink.sum(axis=1), 1e-6)


def _clarity(darkness: Array, seen: Mask, per_width: float) -> Array:
    slopes = darkness[:, 2:] - darkness[:, :-2]
    steepness = running_mean(np.ptp(slopes, axis=1), seen, per_width)
    return np.clip(steepness / max(np.percentile(steepness[seen], 70), 1e-6), MIN_CLARITY, 1)
