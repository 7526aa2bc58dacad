"""The lines in a picture, each with a score. Edges and separate marks are not among them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from vftwin._polylines import distances_to
from vftwin._types import Array
from vftwin.vision._curves import across, length_of, tangents
from vftwin.vision._edges import along_an_edge
from vftwin.vision._following import MIN_CONTRAST
from vftwin.vision._linking import linked
from vftwin.vision._marks import are_marks, is_writing
from vftwin.vision._pictures import Grey, Mask, is_visible, sample
from vftwin.vision._ridges import Level, Stroke, pyramid

MIN_LENGTH = 8  # In widths.

_ABOVE_TEXTURE = 7.0  # How many times deeper than the sheet's texture the valley of a line is.
_INK_SHARE = 0.4  # Of a line's usual depth: anything deeper may belong to it.
_SHORTEST_SEED, _SHORTEST_STROKE = 4.0, 2.2  # In widths. A dot is shorter than either.
_MOST_SEEDS, _MOST_STROKES = 12, 40


@dataclass(frozen=True, eq=False)
class Candidate:
    stroke: Stroke
    level: Level
    contrast: float
    score: float

    def distances(self, pixels: Array) -> Array:
        return KDTree(self.stroke.points).query(pixels)[0]

    def covers(self, other: "Candidate") -> bool:
        reach = max(self.level.width, other.level.width)
        return bool(np.mean(self.distances(other.stroke.points) < reach) > 0.5)

    def __str__(self) -> str:
        x, y = self.stroke.points[len(self.stroke.points) // 2]
        return f"{x:.0f},{y:.0f}"


@dataclass(frozen=True, eq=False)
class Search:
    """A picture, and what is known about its line. See `find_line`."""

    grey: Grey
    hidden: Mask | None
    near: Array | None
    sheet: Mask | None

    def candidates(self) -> list[Candidate]:
        """Distinct lines, the best first."""
        grown: list[Candidate] = []
        for seed in self._seeds()[:_MOST_SEEDS]:
            if not any(other.level is seed.level and other.covers(seed) for other in grown):
                grown.append(self._grown(seed))
        shortest = MIN_LENGTH if self.sheet is None else _SHORTEST_SEED
        distinct: list[Candidate] = []
        for line in sorted(grown, key=lambda line: -line.score):
            is_long = length_of(line.stroke.points) >= shortest * line.level.width
            if line.score > 0 and is_long and not any(other.covers(line) for other in distinct):
                distinct.append(line)
        return distinct

    def _seeds(self) -> list[Candidate]:
        levels = list(pyramid(self.grey, self.hidden))
        seeds = []
        for index, level in enumerate(levels):
            least = np.maximum(MIN_CONTRAST, 0.6 * _ABOVE_TEXTURE * level.texture)
            for stroke in self._inked(level, least, _SHORTEST_SEED, _MOST_SEEDS):
                seed = self._rated(stroke, level)
                # Each stroke belongs to the finest level that sees nearly all of its contrast,
                # also if that level knew it for an edge.
                rivals = [other.depth_at(stroke.points) for other in levels[index + 1 :][:3]]
                rivals += [other.erased_at(stroke.points) for other in levels[:index]]
                if seed.score > 0 and seed.contrast > 0.9 * max(map(np.median, rivals), default=0):
                    seeds.append(seed)
        seeds.sort(key=lambda seed: -seed.score)
        if (near := self.near) is not None:
            seeds[:0] = sorted(seeds, key=lambda seed: seed.distances(near))[:3]
        return seeds

    def _inked(self, level: Level, least: Grey, shortest: float, most: int) -> list[Stroke]:
        """The valleys deeper than `least`. Those along an edge are erased from the level."""
        for _ in range(3):
            strokes = level.strokes(level.depth > least, shortest, most)
            edges: list[Array] = []
            for stroke in strokes:
                # No shadow goes all the way round, so a loop gets the benefit of the doubt too.
                surely = stroke.closed or self._is_meant(stroke, level)
                edges += list(stroke.points[along_an_edge(stroke, level, surely)])
            if not edges:
                break
            level.erase(np.array(edges))
        return strokes

    def _is_meant(self, stroke: Stroke, level: Level) -> bool:
        near = self.near
        return near is not None and distances_to(stroke.points, near[None])[0] < 3 * level.width

    def _rated(self, stroke: Stroke, level: Level) -> Candidate:
        """A line scores by being long, dark, and on something bright."""
        points = stroke.points
        depths = level.depth_at(points)
        contrast = float(np.median(depths))
        texture = float(np.median(level.texture_at(points)))
        is_off = (
            self.sheet is not None
            and is_visible(points, self.sheet.shape, ~self.sheet).mean() < 0.7
        )
        if is_off or contrast < max(MIN_CONTRAST, _ABOVE_TEXTURE * texture):
            return Candidate(stroke, level, contrast, 0.0)
        side = 1.5 * level.width * across(tangents(points, stroke.closed))
        sheet = np.minimum(sample(self.grey, points + side), sample(self.grey, points - side))
        gain = np.mean(np.clip(depths, 0, contrast) * np.minimum(sheet / 0.6, 1))
        return Candidate(stroke, level, contrast, gain * (length_of(points) / level.width**0.2))

    def _grown(self, seed: Candidate) -> Candidate:
        """The whole line that a seed is part of. Marks that were joined up score nothing."""
        level, width = seed.level, seed.level.width
        least = np.maximum(_INK_SHARE * seed.contrast, 3 * level.texture)
        strokes = self._inked(level, least, _SHORTEST_STROKE, _MOST_STROKES)
        if not strokes:
            return self._rated(seed.stroke, level)
        first = max(strokes, key=lambda one: np.sum(seed.distances(one.points) < width))
        alike = [
            stroke
            for stroke in strokes
            if stroke is not first
            and 0.55 < np.percentile(level.depth_at(stroke.points), 75) / seed.contrast < 2.5
        ]
        whole, others = linked(first, alike, width)
        parts = [first, *(stroke for stroke in alike if stroke not in others)]
        line = self._rated(whole, level)
        if self.sheet is not None or (len(parts) == 1 and self._is_meant(whole, level)):
            return line
        if are_marks(whole, parts, others, width) or is_writing(whole, width, self.grey):
            return replace(line, score=0.0)
        return line
