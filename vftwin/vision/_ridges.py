"""Strokes of ink in a picture: narrow valleys of its brightness, at every scale."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from vftwin._types import Array
from vftwin.vision._curves import length_of, resampled, smoothed
from vftwin.vision._pictures import Grey, Mask, Resized, blurred, logarithm, sample

# Each level of the pyramid looks for lines of this many of its own pixels.
_WIDTH = 4.0
_FINEST_SIDE = 1280  # The longer side of the finest level, at most.
_COARSEST_SIDE = 7 * _WIDTH  # The shorter side of the coarsest.


@dataclass(frozen=True, eq=False)
class Stroke:
    """Unbroken ink: points in the picture's pixels, and how many widths it reaches from them."""

    points: Array
    closed: bool
    reach: float = 0.0


class Level:
    """The picture, searched for lines of one width.

    Attributes:
        width: That width, in the picture's pixels.
        depth: How much darker each pixel is than both of its sides, across the valley that it
            lies in. The edge of a dark thing is darker than one side only, and gives nothing.
        texture: How much the sheet's own brightness varies around each pixel, at this scale.
    """

    def __init__(self, grey: Grey, scale: float, hidden: Mask | None) -> None:
        self.width = _WIDTH / scale
        self._grid = Resized(grey, scale)
        level = logarithm(blurred(self._grid.image, 0.3 * _WIDTH))
        wide = blurred(level, 0.4 * _WIDTH)
        xx, xy, yy = (cv2.Sobel(wide, cv2.CV_32F, 2 - k, k) for k in range(3))
        angle = np.arctan2(2 * xy, xx - yy) / 2
        side = 1.1 * _WIDTH * np.dstack([np.cos(angle), np.sin(angle)])
        rows, columns = np.indices(level.shape, np.float32)
        here = np.dstack([columns, rows])
        self.depth = np.minimum(sample(level, here + side), sample(level, here - side)) - level
        if hidden is not None:
            self.depth[blurred(Resized(hidden, scale).image, _WIDTH / 2) > 0.05] = 0
        self.texture = _local_median(np.abs(level - blurred(level, _WIDTH)))
        self._erased = np.zeros_like(self.depth)

    def depth_at(self, pixels: Array) -> Grey:
        return sample(self.depth, self._grid.from_original(pixels))

    def texture_at(self, pixels: Array) -> Grey:
        return sample(self.texture, self._grid.from_original(pixels))

    def brightness_at(self, pixels: Array) -> Grey:
        return self._grid.at(pixels)

    def erased_at(self, pixels: Array) -> Grey:
        """The depth that the valley had, near pixels that were erased."""
        return sample(self._erased, self._grid.from_original(pixels))

    def erase(self, pixels: Array) -> None:
        """Take the valley around these pixels (n, 2) out of `depth`."""
        places = self._grid.from_original(pixels).round().astype(int).tolist()
        for place, depth in zip(places, self.depth_at(pixels).tolist(), strict=True):
            cv2.circle(self.depth, place, round(_WIDTH), (0,), cv2.FILLED)
            cv2.circle(self._erased, place, round(_WIDTH), (depth,), cv2.FILLED)

    def strokes(self, ink: Mask, shortest: float, most: int) -> list[Stroke]:
        """The largest connected parts of `ink` that are at least `shortest` widths long."""
        _, labels, boxes, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8))
        extents = np.hypot(boxes[1:, 2], boxes[1:, 3])
        found = []
        for label in 1 + np.argsort(-extents)[: min(most, np.sum(extents > shortest * _WIDTH))]:
            x, y, width, height, _ = boxes[label]
            box = np.s_[y : y + height, x : x + width]
            own = labels[box] == label
            path, closed = _middle_path(own, self.depth[box])
            if length_of(path) >= shortest * _WIDTH:
                even = resampled(path + np.array([x, y]), _WIDTH / 2)
                even = smoothed(even, np.ones(len(even)), 1.2, closed)
                reach = KDTree(path).query(np.argwhere(own)[:, ::-1])[0].max() / _WIDTH
                found.append(Stroke(self._grid.to_original(even), closed, reach))
        return found


def pyramid(grey: Grey, hidden: Mask | None) -> Iterator[Level]:
    """Levels for lines that are wider by √2 each."""
    scale = min(_FINEST_SIDE / max(grey.shape), 2**0.5)
    while min(grey.shape) * scale >= _COARSEST_SIDE:
        yield Level(grey, scale, hidden)
        scale /= 2**0.5


def _local_median(values: Grey) -> Grey:
    """Over about 15 widths, so that the line itself has little part in it."""
    steps = 1000  # OpenCV's wide median takes bytes.
    coarse = np.minimum(values[::4, ::4] * steps + 0.5, 255).astype(np.uint8)
    median = cv2.medianBlur(np.pad(coarse, 7, mode="reflect"), 15)[7:-7, 7:-7]
    return np.asarray(cv2.resize(median.astype(np.float32) / steps, values.shape[::-1]))


def _middle_path(ink: Mask, depth: Grey) -> tuple[Array, bool]:
    """Round the hole of a connected region, or along its valley between its furthest ends."""
    rows, columns = np.nonzero(ink)
    pixels = np.column_stack([columns, rows]).astype(float)
    steps = _neighbours(ink)
    first = int(dijkstra(steps, directed=False, indices=0).argmax())
    distances = dijkstra(steps, directed=False, indices=first)
    last = int(distances.argmax())

    outlines, nesting = cv2.findContours(
        np.pad(ink, 1).astype(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE, offset=(-1, -1)
    )
    holes = [outline for outline, (*_, up) in zip(outlines, nesting[0], strict=True) if up >= 0]
    if holes:
        hole = max(holes, key=cv2.contourArea)
        if cv2.contourArea(hole) > 6 * _WIDTH**2 and cv2.arcLength(hole, True) > distances[last]:
            return np.vstack([hole[:, 0], hole[0]]).astype(float), True

    effort = np.maximum(depth[ink], 1e-3) ** -2.0
    steps.data *= effort[steps.row] + effort[steps.col]
    before = dijkstra(steps, directed=False, indices=last, return_predecessors=True)[1]
    path = [first]
    while path[-1] != last:
        path.append(before[path[-1]])
    return pixels[path], False


def _neighbours(ink: Mask) -> sparse.coo_matrix:
    """The distances between pixels of `ink` that touch, numbered in reading order."""
    count = int(ink.sum())
    numbers: NDArray[np.int32] = np.full(np.add(ink.shape, 2), -1, np.int32)
    rows, columns = np.add(np.nonzero(ink), 1)
    numbers[rows, columns] = np.arange(count)
    down, right = np.array([(0, 1), (1, -1), (1, 0), (1, 1)]).T
    others = numbers[rows[:, None] + down, columns[:, None] + right]
    pixel, way = np.nonzero(others >= 0)
    return sparse.coo_matrix(
        (np.hypot(down, right)[way], (pixel, others[pixel, way])), shape=(count, count)
    )
