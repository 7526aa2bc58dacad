"""Finds the drawn line in a picture, knowing neither its width nor its shape."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._spelling import option
from vftwin._types import Array
from vftwin.vision import _curves
from vftwin.vision._curves import length_of, resampled, unit
from vftwin.vision._following import MIN_CONTRAST, ImageLine, Profiles
from vftwin.vision._linking import linked
from vftwin.vision._pictures import Grey, Mask, brightness, is_visible, sample
from vftwin.vision._ridges import Level, Stroke, pyramid

MIN_LENGTH = 8  # In widths.

_ABOVE_TEXTURE = 7.0  # How many times deeper than the sheet's texture the valley of a line is.
_INK_SHARE = 0.4  # Of a line's usual depth: anything deeper may belong to it.
_SHORTEST_SEED, _SHORTEST_STROKE = 4.0, 2.2  # In widths. A dot is shorter than either.
_MOST_SEEDS = 12
# A second line's score over the first one's, from which it is mentioned, or neither is chosen.
_WORTH_A_NOTE, _TOO_ALIKE = 0.3, 0.7
_PER_WIDTH = 4  # Points of the result.


@dataclass(frozen=True, eq=False)
class _Candidate:
    stroke: Stroke
    level: Level
    contrast: float
    score: float

    def distances(self, pixels: Array) -> Array:
        return KDTree(self.stroke.points).query(pixels)[0]

    def covers(self, other: "_Candidate") -> bool:
        reach = max(self.level.width, other.level.width)
        return bool(np.mean(self.distances(other.stroke.points) < reach) > 0.5)

    def __str__(self) -> str:
        x, y = self.stroke.points[len(self.stroke.points) // 2]
        return f"{x:.0f},{y:.0f}"


def find_line(
    picture: NDArray,
    near: Array | None = None,
    hidden: Mask | None = None,
    name: str = "picture",
) -> ImageLine:
    """The centre line of the dark line that is drawn on a lighter sheet.

    An open line runs from left to right, or downward if its ends differ more in y. A closed one
    runs clockwise.

    Args:
        picture: Grey or RGB.
        near: A pixel on or near the line that is wanted.
        hidden: Pixels to ignore.
        name: What to call the picture in messages.

    Raises:
        InputError: If there is no line, or two are alike and `near` does not choose.
    """
    grey = brightness(picture)
    chosen = _choose(_candidates(grey, hidden, near), near, grey.shape, name)
    line = _centre_line(grey, hidden, chosen)
    if line is None:
        raise _no_line(name)
    _note_doubts(line, chosen.stroke, grey.shape, name)
    if line.closed:
        x, y = line.pixels.T
        return line if x[:-1] @ y[1:] > x[1:] @ y[:-1] else line.reversed()
    chord = line.pixels[-1] - line.pixels[0]
    return line if chord[np.abs(chord).argmax()] > 0 else line.reversed()


def _candidates(grey: Grey, hidden: Mask | None, near: Array | None) -> list[_Candidate]:
    """Distinct lines, the best first."""
    levels = list(pyramid(grey, hidden))
    seeds = []
    for index, level in enumerate(levels):
        ink = level.depth > np.maximum(MIN_CONTRAST, 0.6 * _ABOVE_TEXTURE * level.texture)
        for stroke in level.strokes(ink, _SHORTEST_SEED, _MOST_SEEDS):
            seed = _rated(stroke, level, grey)
            # Each stroke belongs to the finest level that sees nearly all of its contrast.
            coarser = [
                np.median(other.depth_at(stroke.points)) for other in levels[index + 1 :][:3]
            ]
            if seed.score > 0 and seed.contrast > 0.9 * max(coarser, default=0):
                seeds.append(seed)
    seeds.sort(key=lambda seed: -seed.score)
    if near is not None:
        seeds[:0] = sorted(seeds, key=lambda seed: seed.distances(near))[:3]

    grown: list[_Candidate] = []
    for seed in seeds[:_MOST_SEEDS]:
        if not any(other.level is seed.level and other.covers(seed) for other in grown):
            grown.append(_grown(seed, grey))
    distinct: list[_Candidate] = []
    for line in sorted(grown, key=lambda line: -line.score):
        is_long = length_of(line.stroke.points) >= MIN_LENGTH * line.level.width
        if line.score > 0 and is_long and not any(other.covers(line) for other in distinct):
            distinct.append(line)
    return sorted(distinct, key=lambda line: -line.score)


def _rated(stroke: Stroke, level: Level, grey: Grey) -> _Candidate:
    """A line scores by being long, dark, and on something bright."""
    depths = level.depth_at(stroke.points)
    contrast = float(np.median(depths))
    texture = float(np.median(level.texture_at(stroke.points)))
    if contrast < max(MIN_CONTRAST, _ABOVE_TEXTURE * texture):
        return _Candidate(stroke, level, contrast, 0.0)
    side = 1.5 * level.width * _curves.across(_curves.tangents(stroke.points, stroke.closed))
    sheet = np.minimum(sample(grey, stroke.points + side), sample(grey, stroke.points - side))
    gain = np.mean(np.clip(depths, 0, contrast) * np.minimum(sheet / 0.6, 1))
    length = length_of(stroke.points) / level.width**0.2
    return _Candidate(stroke, level, contrast, gain * length)


def _grown(seed: _Candidate, grey: Grey) -> _Candidate:
    """The whole line that a seed is part of."""
    level = seed.level
    ink = level.depth > np.maximum(_INK_SHARE * seed.contrast, 3 * level.texture)
    strokes = level.strokes(ink, _SHORTEST_STROKE)
    if not strokes:
        return seed
    first = max(strokes, key=lambda one: np.sum(seed.distances(one.points) < level.width))
    alike = [
        stroke
        for stroke in strokes
        if stroke is not first
        and 0.55 < np.percentile(level.depth_at(stroke.points), 75) / seed.contrast < 2.5
    ]
    return _rated(linked(first, alike, level.width)[0], level, grey)


def _choose(
    lines: list[_Candidate], near: Array | None, shape: tuple[int, ...], name: str
) -> _Candidate:
    if not lines:
        raise _no_line(name)
    if near is not None:
        nearest = min(lines, key=lambda line: line.distances(near))
        if nearest.distances(near) > max(3 * nearest.level.width, 0.1 * max(shape)):
            raise InputError(
                f"{name}: no line found near {near[0]:g},{near[1]:g}; the nearest passes {nearest}"
            )
        return nearest
    best, *others = lines
    how = option("with --near X,Y", "with near=(x, y)")
    if alike := [str(line) for line in others if line.score > _TOO_ALIKE * best.score]:
        raise InputError(
            f"{name}: cannot choose between the lines through {best} and {' and '.join(alike)}; "
            f"point at one {how}"
        )
    if others and others[0].score > _WORTH_A_NOTE * best.score:
        note(f"{name}: a shorter or fainter line through {others[0]} was left; choose it {how}.")
    return best


def _no_line(name: str) -> InputError:
    return InputError(
        f"{name}: no line found. It must be darker than the sheet on both sides, and at least "
        f"{MIN_LENGTH} times as long as it is wide"
    )


def _centre_line(grey: Grey, hidden: Mask | None, found: _Candidate) -> ImageLine | None:
    """Measure and smooth in turns. None if too little of the line is left."""
    points, closed, width = found.stroke.points, found.stroke.closed, found.level.width
    corners: list[int] = []
    for turn in range(3):
        profiles = Profiles(grey, width, hidden)
        if turn == 1 and not closed:
            points = _to_the_end(profiles, _to_the_end(profiles, points)[::-1])
        points = resampled(points, width / _PER_WIDTH)
        line = profiles.follow(points, width * (0.5 if turn else 0.8), closed)
        if line.seen.sum() < MIN_LENGTH * _PER_WIDTH / 2:
            return None
        points, corners = _smoothed(line)
        width = width if turn else float(np.clip(line.width, 0.7 * width, 1.5 * width))
    line = profiles.follow(points, width / 4, closed)
    inside = np.clip(points, 0, np.subtract(grey.shape[::-1], 1))
    return replace(line, pixels=inside, width=width, corners=tuple(corners))


def _smoothed(line: ImageLine) -> tuple[Array, list[int]]:
    points, weights, span = line.pixels, line.clarity**2, 0.7 * _PER_WIDTH
    corners = _curves.find_corners(points, weights > 0, _PER_WIDTH, line.closed)
    if not corners:
        return _curves.smoothed(points, weights, span, line.closed), []
    if not line.closed:
        return _curves.smoothed_between(points, weights, corners, _PER_WIDTH, span)
    first, count = min(corners), len(points) - 1  # Open the loop at a corner.
    order = (np.arange(count + 1) + first) % count
    corners = {index - first: vertex for index, vertex in corners.items()} | {count: corners[first]}
    points, joints = _curves.smoothed_between(
        points[order], weights[order], corners, _PER_WIDTH, span
    )
    points[-1] = points[0]
    return points, [0, *joints, len(points) - 1]


def _to_the_end(profiles: Profiles, points: Array) -> Array:
    """Move the last point to the middle of the pen's last touch."""
    width, step = profiles.width, profiles.width / 8
    body = resampled(points, step)
    body = body[: max(len(body) - 8, 4)]
    ahead = unit(body[-1] - body[max(len(body) - 16, 0)])
    path = np.vstack([body, body[-1] + np.arange(1, 28)[:, None] * step * ahead])
    depths = profiles.depths_along(path, _curves.tangents(path, closed=False))
    last = int(np.cumsum(depths - 0.45 * np.median(depths[: len(body)][-48:]))[-60:].argmax())
    return path[: max(last + max(len(path) - 60, 0) + 1 - round(0.35 * width / step), 4)]


def _note_doubts(line: ImageLine, stroke: Stroke, shape: tuple[int, ...], name: str) -> None:
    widths = length_of(line.pixels) / line.width
    if (unseen := 1 - line.seen.mean()) * widths > 2:
        note(f"{name}: {unseen:.0%} of the line is hidden or too faint, and was interpolated.")
    for x, y in () if line.closed else line.pixels[[0, -1]]:
        around = (x, y) + line.width * np.array([(-1, -1), (1, 1)])
        if not is_visible(around, shape, None).all():
            note(f"{name}: the line leaves the picture at {x:.0f},{y:.0f}, and ends there.")
