"""The disparity of the sheet around a line, from the texture of a rectified pair.

A line that runs along the baseline has no disparity of its own, so the weave beside it is matched
too. A plane is linear in disparity; what departs from one is a Gaussian process.
"""

from itertools import product

import cv2
import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.vision._following import ImageLine
from vftwin.vision._pictures import Grey, Resized, blurred, is_visible, logarithm, sample

_WIDTH = 14.0  # Of the line, in the pixels that the matching works in, at most.
_BAND, _PATCH = 3.5, 1.25  # In widths: how far from the line, and half a patch.
_MOST_PATCHES = 220
_LEAST_MATCH = 0.25
_MOST_TILT = 0.12  # Disparity per pixel.
_ROWS_APART = 0.015  # Of the height. Further apart, the pair is not rectified.
_LEAST_SIGMA = 0.03
_CORRELATED_PIXELS = 6.0  # After the blur, this many pixels share one error.


class Disparity:
    """The left picture's x less the right one's, as a smooth surface with its uncertainty.

    Attributes:
        row_error: How far the rows of the two pictures disagree, in pixels, RMS.
    """

    def __init__(self, left: Grey, right: Grey, line: ImageLine, names: str) -> None:
        scale = min(1.0, _WIDTH / line.width)
        self._grid, other = Resized(left, scale), Resized(right, scale)
        width, path = line.width * scale, self._grid.from_original(line.pixels)
        one, two = (_texture(each.image, width) for each in (self._grid, other))
        nodes = _nodes_around(path, width, one.shape)
        self._centre, self._extent = path.mean(axis=0), float(np.ptp(path, axis=0).max())
        shift = _overall_shift(one, two, path, width, names)
        across = _best_plane(one, two, nodes, self._centre, shift, round(2 * _PATCH * width))
        self._nodes, self._length, self._amplitude = nodes, self._extent, 0.0
        self._fit(across, np.ones(len(nodes)), tune=False)
        rows = np.array([shift[1], 0.0, 0.0])
        for turn in range(6):
            steps, variances = self._corrections(one, two, rows, round(_PATCH * width))
            if np.isfinite(variances[:, 0]).sum() < 6:
                raise InputError(f"{names}: the two pictures do not match around the line")
            weights = 1 / np.sqrt(variances[:, 1] + 0.05)
            rows += np.linalg.lstsq(
                self._plane(nodes) * weights[:, None], steps[:, 1] * weights, None
            )[0]
            self._fit(self._mean(nodes) + steps[:, 0], variances[:, 0], tune=turn % 2 == 1)
        self.row_error = float(np.sqrt(np.mean((self._plane(nodes) @ rows) ** 2)) / scale)

    def at(self, pixels: Array) -> Array:
        return self._mean(self._grid.from_original(pixels)) / self._grid.scale[0]

    def sigma_at(self, pixels: Array) -> Array:
        places = self._grid.from_original(pixels)
        cross = self._covariance(places, self._nodes)
        prior = np.diag(self._covariance(places, places))
        variance = prior - np.sum(cross * cho_solve(self._factor, cross.T).T, axis=1)
        return np.sqrt(np.maximum(variance, 0) + _LEAST_SIGMA**2) / self._grid.scale[0]

    def _plane(self, places: Array) -> Array:
        return np.column_stack([np.ones(len(places)), (places - self._centre) / self._extent])

    def _covariance(self, first: Array, second: Array) -> Array:
        bumps = np.exp(-cdist(first, second, "sqeuclidean") / (2 * self._length**2))
        return 50**2 * self._plane(first) @ self._plane(second).T + self._amplitude**2 * bumps

    def _mean(self, places: Array) -> Array:
        return self._level + self._covariance(places, self._nodes) @ self._weights

    def _fit(self, values: Array, variances: Array, tune: bool) -> None:
        """Patches on something else, such as a tool or the sheet's edge, are weighted down."""
        self._level = float(np.median(values))
        values, stated = values - self._level, np.minimum(variances, 1e6) + _LEAST_SIGMA**2
        noise = stated

        def solve() -> float:
            self._factor = cho_factor(self._covariance(self._nodes, self._nodes) + np.diag(noise))
            self._weights = cho_solve(self._factor, values)
            return float(values @ self._weights + 2 * np.log(np.diag(self._factor[0])).sum())

        def misfit(shape: tuple[float, float]) -> float:
            self._length, self._amplitude = shape[0] * self._extent, shape[1]
            return solve()

        for _ in range(3):
            solve()
            squares = (noise * self._weights) ** 2 / stated
            usual = max(float(np.median(squares[variances < 1e6])) / 0.45, 1.0)
            noise = stated * usual * np.maximum(squares / usual / 6, 1) ** 2
        if tune:
            misfit(min(product((0.2, 0.5, 1.2), (0.02, 0.15, 1.0, 6.0)), key=misfit))

    def _corrections(self, one: Grey, two: Grey, rows: Array, half: int) -> tuple[Array, Array]:
        """Lucas and Kanade's step for each patch, in disparity and in row, with its variances."""
        offsets = np.stack(np.meshgrid(*[np.arange(-half, half + 1.0)] * 2), axis=-1).reshape(-1, 2)
        nodes, here = self._nodes, self._mean(self._nodes)
        slopes = np.column_stack([self._mean(nodes + step) - here for step in np.eye(2)])
        pixels = nodes[:, None] + offsets
        there = pixels + np.stack(
            np.broadcast_arrays(
                -here[:, None] - slopes @ offsets.T, (self._plane(nodes) @ rows)[:, None]
            ),
            axis=-1,
        )
        # Each picture is sampled half a step off, so that interpolation blurs both alike.
        fraction = (there - np.round(there[:, [len(offsets) // 2]]) - offsets)[
            :, [len(offsets) // 2]
        ] / 2
        a, b = (
            sample(one, pixels - fraction, cv2.INTER_CUBIC),
            sample(two, there - fraction, cv2.INTER_CUBIC),
        )
        a, b = _standardised(a), _standardised(b)
        side = 2 * half + 1
        down, along = np.gradient((a + b).reshape(-1, side, side) / 2, axis=(1, 2))
        gradient = np.stack([-along, down], axis=-1).reshape(len(nodes), -1, 2)
        inverse = np.linalg.inv(gradient.swapaxes(1, 2) @ gradient + 1e-3 * np.eye(2))
        steps = (inverse @ (gradient.swapaxes(1, 2) @ (a - b)[..., None]))[..., 0]
        left_over = np.mean((a - b - (gradient @ steps[..., None])[..., 0]) ** 2, axis=1)
        variances = _CORRELATED_PIXELS * left_over[:, None] * inverse[:, [0, 1], [0, 1]]
        is_matched = (left_over < 2 * (1 - _LEAST_MATCH)) & is_visible(there, two.shape, None).all(
            axis=1
        )
        variances[~is_matched] = np.inf
        return np.clip(steps, -1.5, 1.5) * is_matched[:, None], variances


def _standardised(patches: np.ndarray) -> np.ndarray:
    centred = patches.astype(float) - patches.mean(axis=1, keepdims=True)
    return centred / np.maximum(centred.std(axis=1, keepdims=True), 1e-6)


def _texture(grey: Grey, width: float) -> Grey:
    level = logarithm(blurred(grey, 1.0))
    return level - blurred(level, width)


def _nodes_around(path: Array, width: float, shape: tuple[int, ...]) -> Array:
    margin, spacing = 2 * _PATCH * width + 2, 2 * _PATCH * width
    while True:
        steps = [np.arange(margin, side - margin, spacing).round() for side in shape[::-1]]
        grid = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
        nodes = grid[KDTree(path).query(grid)[0] < _BAND * width]
        if len(nodes) <= _MOST_PATCHES:
            return nodes
        spacing *= 1.15


def _overall_shift(one: Grey, two: Grey, path: Array, width: float, names: str) -> Array:
    """The disparity and the difference in row at which the band around the line matches best."""
    band = np.zeros(one.shape, np.uint8)
    cv2.polylines(band, [path.round().astype(np.int32)], False, (1,), round(4 * _BAND * width))
    # Softly limited, so that the weave counts as well as the ink.
    one, two = (np.tanh(each / (3 * np.median(np.abs(each)) + 1e-6)) for each in (one, two))
    size = [cv2.getOptimalDFTSize(side * 3 // 2) for side in one.shape]

    def correlation(first: np.ndarray, second: np.ndarray) -> Array:
        return np.fft.irfft2(np.fft.rfft2(first, size) * np.fft.rfft2(second, size).conj(), size)

    power = np.sum((one * band) ** 2) * np.maximum(correlation(band, two**2), 1e-6)
    scores = correlation(one * band, two) / np.sqrt(np.maximum(power, power.max() / 4))
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    across, up = ((k + n // 2) % n - n // 2 for k, n in ((column, size[1]), (row, size[0])))
    if scores.max() < 0.1:
        raise InputError(f"{names}: the two pictures do not show the same scene around the line")
    if abs(up) > _ROWS_APART * len(one) + 1:
        raise InputError(
            f"{names}: the pair is not rectified: the line lies {abs(up) / len(one):.1%} of the "
            "height higher in one picture"
        )
    return np.array([across, -up], float)


def _best_plane(
    one: Grey, two: Grey, nodes: Array, centre: Array, shift: Array, half: int
) -> Array:
    """At the nodes. One patch may match the next thread of a weave, but all together do not."""
    offsets = nodes - centre
    reach = int(min(_MOST_TILT * np.abs(offsets).sum(axis=1).max(), 40)) + 4
    pad = reach + half + int(np.abs(shift).max()) + 3
    padded, scores = np.pad(two, pad), []
    for x, y in nodes.astype(int):
        patch = one[y - half : y + half + 1, x - half : x + half + 1]
        x, y = x + pad - int(shift[0]), y + pad + int(shift[1])
        strip = padded[y - half - 2 : y + half + 3, x - half - reach : x + half + reach + 1]
        scores.append(cv2.matchTemplate(strip, patch, cv2.TM_CCOEFF_NORMED).max(axis=0)[::-1])
    table, rows = np.maximum(np.nan_to_num(scores), 0) ** 2, np.arange(len(nodes))
    spans = np.maximum(np.abs(offsets).max(axis=0), 1)
    tilts = [np.arange(-(n := min(int(_MOST_TILT * span), reach)), n + 1) / span for span in spans]
    levels, best, plane = np.arange(-reach // 2, reach // 2 + 1)[:, None], -1.0, offsets[:, 0]
    for tilt in product(*tilts):
        planes = levels + offsets @ tilt
        totals = table[rows, np.clip(np.rint(planes).astype(int) + reach, 0, 2 * reach)].sum(axis=1)
        if totals.max() > best:
            best, plane = totals.max(), planes[totals.argmax()]
    return shift[0] + plane
