"""Finds the drawn line in a picture, knowing neither its width nor its shape."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._spelling import option
from vftwin._types import Array
from vftwin.vision import _curves
from vftwin.vision._candidates import MIN_LENGTH, Candidate, Search
from vftwin.vision._curves import length_of, resampled, unit
from vftwin.vision._following import ImageLine, Profiles
from vftwin.vision._pictures import Grey, Mask, brightness, is_visible

# A second line's score over the first one's, from which it is mentioned, or neither is chosen.
_WORTH_A_NOTE, _TOO_ALIKE = 0.3, 0.7
_PER_WIDTH = 4  # Points of the result.


def find_line(
    picture: NDArray,
    near: Array | None = None,
    hidden: Mask | None = None,
    name: str = "picture",
    sheet: Mask | None = None,
) -> ImageLine:
    """The centre line of the dark line that is drawn on a lighter sheet.

    An open line runs from left to right, or downward if its ends differ more in y. A closed one
    runs clockwise.

    Args:
        picture: Grey or RGB.
        near: A pixel on or near the line that is wanted.
        hidden: Pixels to ignore.
        name: What to call the picture in messages.
        sheet: The pixels of a sheet that is known to bear one line and no other mark, as the
            twin's does. The best line on it is taken, even a short one, and nobody has to point.

    Raises:
        InputError: If there is no line, or two are alike and `near` does not choose.
    """
    grey = brightness(picture)
    is_alone = sheet is not None
    lines = Search(grey, hidden, near, sheet).candidates()
    if not lines:
        raise _no_line(name, is_alone)
    line = _centre_line(
        grey, hidden, lines[0] if is_alone else _choose(lines, near, grey.shape, name)
    )
    if line is None:
        raise _no_line(name, is_alone)
    _note_doubts(line, grey.shape, name)
    if line.closed:
        x, y = line.pixels.T
        return line if x[:-1] @ y[1:] > x[1:] @ y[:-1] else line.reversed()
    chord = line.pixels[-1] - line.pixels[0]
    return line if chord[np.abs(chord).argmax()] > 0 else line.reversed()


def _choose(
    lines: list[Candidate], near: Array | None, shape: tuple[int, ...], name: str
) -> Candidate:
    if near is not None:
        nearest = min(lines, key=lambda line: line.distances(near))
        if nearest.distances(near) > max(3 * nearest.level.width, 0.1 * max(shape)):
            raise InputError(
                f"{name}: no line found near {near[0]:g},{near[1]:g}; the nearest passes {nearest}"
            )
        return nearest
    best, *others = lines
    how = _by_pointing()
    if alike := [str(line) for line in others if line.score > _TOO_ALIKE * best.score]:
        raise InputError(
            f"{name}: cannot choose between the lines through {best} and {' and '.join(alike)}; "
            f"point at one {how}"
        )
    if others and others[0].score > _WORTH_A_NOTE * best.score:
        note(f"{name}: a shorter or fainter line through {others[0]} was left; choose it {how}.")
    return best


def _no_line(name: str, is_alone: bool) -> InputError:
    text = f"{name}: no line found. It must be darker than the sheet on both sides"
    if not is_alone:
        text += (
            f", and at least {MIN_LENGTH} times as long as it is wide. If it borders on something "
            f"darker, or is short and among other marks, point at it {_by_pointing()}"
        )
    return InputError(text)


def _by_pointing() -> str:
    return option("with --near X,Y", "with near=(x, y)")


def _centre_line(grey: Grey, hidden: Mask | None, found: Candidate) -> ImageLine | None:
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


def _note_doubts(line: ImageLine, shape: tuple[int, ...], name: str) -> None:
    widths = length_of(line.pixels) / line.width
    if (unseen := 1 - line.seen.mean()) * widths > 2:
        note(f"{name}: {unseen:.0%} of the line is hidden or too faint, and was interpolated.")
    for x, y in () if line.closed else line.pixels[[0, -1]]:
        around = (x, y) + line.width * np.array([(-1, -1), (1, 1)])
        if not is_visible(around, shape, None).all():
            note(f"{name}: the line leaves the picture at {x:.0f},{y:.0f}, and ends there.")
