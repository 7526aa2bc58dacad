"""Keeps up with a line that moves on its sheet."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vftwin._polylines import arc_lengths
from vftwin.vision._camera import PinholeCamera
from vftwin.vision._curves import running_mean
from vftwin.vision._following import ImageLine, follow_line
from vftwin.vision._lifting import SpaceLine
from vftwin.vision._pictures import Mask

_REACH = 2.0  # In widths, from one picture to the next.
_SMOOTHING = 6.0  # Points, of which four make a width.
_DOUBT_RATE = 0.2  # Per second unseen.
_LEAST_SEEN = 0.15


class LineTracker:
    """The sheet is taken to slide within its own surface, so one camera is enough.

    Attributes:
        line: The latest estimate, in the camera's optical frame.
    """

    def __init__(self, camera: PinholeCamera, found: ImageLine, line: SpaceLine) -> None:
        self.line = line
        self._camera, self._found = camera, found

    def update(self, picture: NDArray, hidden: Mask, is_cut: Mask, elapsed: float) -> bool:
        """Returns whether the line is still in sight. `is_cut` has an entry for each point."""
        line, found, camera = self.line, self._found, self._camera
        guess = camera.project(line.points)
        reach = _REACH * found.width
        again = follow_line(picture, guess, found.width, reach, hidden, line.closed, found.contrast)
        seen = again.seen & ~is_cut
        in_sight = seen.sum() >= _LEAST_SEEN * np.sum(~is_cut) and bool(seen.any())
        seen &= in_sight
        doubt = np.where(
            seen, 1 / np.maximum(again.clarity, 0.1) ** 0.5, line.doubt + _DOUBT_RATE * elapsed
        )
        points = line.points
        if in_sight:
            # What the tools hide is on the same sheet as its neighbours, and moves with them.
            arc, moved = arc_lengths(guess), again.pixels - guess
            moved = np.column_stack(
                [
                    np.interp(arc, arc[seen], running_mean(each, seen, _SMOOTHING)[seen])
                    for each in moved.T
                ]
            )
            moved *= running_mean(1.0 - is_cut, np.ones(len(arc)), _SMOOTHING)[:, None]
            if line.closed:
                moved[-1] = moved[0]
            rays = camera.unproject(guess + moved, np.ones(len(guess)))
            depths = np.sum(points * line.normals, axis=1) / np.sum(rays * line.normals, axis=1)
            points = rays * depths[:, None]
        self.line = replace(line, points=points, doubt=doubt)
        return in_sight or bool(is_cut.mean() > 0.9)
