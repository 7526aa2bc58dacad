"""`vftwin.vision.detect`."""

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vftwin._errors import InputError
from vftwin._files.text import quoted
from vftwin._polylines import arc_lengths
from vftwin._spelling import option
from vftwin._types import Array, PathLike
from vftwin.fixtures import ViaPoints
from vftwin.fixtures._sources import made_from
from vftwin.fixtures._via_file import SIGMA_POS, SIGMA_ROT
from vftwin.vision._finding import find_line
from vftwin.vision._following import ImageLine
from vftwin.vision._lifting import SpaceLine
from vftwin.vision._raw import check_raw, lifted
from vftwin.vision._tool_path import Approach, via_points_at, whole_line
from vftwin.vision._views import CameraArgument, PictureArgument, read_views

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_FRAME = "camera"


@dataclass(frozen=True, eq=False, repr=False)
class Detection:
    """A drawn line, as `detect` found it."""

    _picture: NDArray
    _line: ImageLine
    _in_space: SpaceLine | None
    _sources: ClassVar[tuple[str, ...]] = ()

    @property
    def line_px(self) -> Array:
        """(n, 2): the centre line in the left picture as it was given, as x and y with y down."""
        return self._line.pixels.copy()

    @property
    def closed(self) -> bool:
        """Whether it is a loop. It then ends on its first point."""
        return self._line.closed

    @property
    def points(self) -> Array | None:
        """(n, 3): the same in metres, in the left camera's optical frame. None without a camera."""
        return self._in_space.points.copy() if self._in_space else None

    @property
    def covariance(self) -> Array | None:
        """(n, 3, 3): the uncertainty of `points`, long along the ray."""
        return self._in_space.covariance.copy() if self._in_space else None

    def via_points(
        self,
        *,
        tilt_deg: float = 35.0,
        depth_mm: float = 1.5,
        sigma_pos: float = SIGMA_POS,
        sigma_rot: float = SIGMA_ROT,
        frame: str = DEFAULT_FRAME,
    ) -> ViaPoints:
        """Poses of the PSM that cut along the line. `vftwin.register` moves them to the robot.

        Args:
            tilt_deg: How steeply the scissors point into the sheet.
            depth_mm: How deep their tips are.
            sigma_pos: The tube's own width where the line is clear, m. It widens where the line is
                blurred or hidden, and the camera's `covariance` is added to it.
            sigma_rot: The same for rotation, rad.
            frame: The name to give the left camera's optical frame.
        """
        if self._in_space is None:
            cameras = option("--camera", "cameras=")
            raise InputError(
                f"via points need the line's depth: give {cameras}, with a pair or a plane"
            )
        limits = {"tilt": (tilt_deg, 5.0, 85.0), "depth": (depth_mm, 0.0, 10.0)}
        limits |= {"sigma_pos": (sigma_pos, 0, 0.1), "sigma_rot": (sigma_rot, 1e-4, 3)}
        for name, (value, low, high) in limits.items():
            if not low <= value <= high:
                raise InputError(f"{name}: expected {low:g} to {high:g}, found {value:g}")
        approach = Approach(math.radians(tilt_deg), depth_mm * 1e-3, sigma_pos, sigma_rot)
        marks = whole_line(self._in_space, approach)
        return made_from(via_points_at(marks, self._in_space, approach, frame), self._sources)

    def plot(self) -> "Figure":
        """Draw the line over the picture, as a Matplotlib figure."""
        from vftwin.report.detection_plot import detection_figure

        return detection_figure(self._picture, self._line, self._in_space)

    def __repr__(self) -> str:
        kind = "A closed" if self.closed else "An open"
        text = f"{kind} line of {arc_lengths(self.line_px)[-1]:.0f} pixels"
        text += f" with {len(self._line.corners) - self.closed} corners" * bool(self._line.corners)
        if (line := self._in_space) is not None:
            sigma = 1e3 * np.median(np.sqrt(np.linalg.eigvalsh(line.covariance)[:, -1]))
            text += (
                f": {1e3 * arc_lengths(line.points)[-1]:.1f} mm long, "
                f"{1e3 * np.median(line.points[:, 2]):.1f} mm from the camera (σ {sigma:.1f} mm)"
            )
        return text


def detect(
    left: PictureArgument,
    right: PictureArgument | None = None,
    *,
    cameras: CameraArgument | tuple[CameraArgument, ...] | list[CameraArgument] = (),
    plane: PathLike | ArrayLike | None = None,
    near: ArrayLike | None = None,
    reverse: bool = False,
    raw: bool = False,
    side_by_side: bool = False,
) -> Detection:
    """Find the dark line that is drawn on a lighter sheet and, with cameras, lift it into space.

    Args:
        left: A picture: a file, or a grey or RGB array.
        right: The other one of a stereo pair.
        cameras: For each picture, a calibration file from ROS or OpenCV, or a `PinholeCamera`.
            OpenCV may keep both cameras in one file.
        plane: In place of `right`: three or more points of a flat sheet, in metres in the camera's
            optical frame, as an array (n, 3) or a table.
        near: A pixel (x, y) on the line that is wanted, if there are several.
        reverse: An open line runs from left to right, or downward if its ends differ more in y,
            and a closed one clockwise. This turns it round.
        raw: The pictures have not been rectified. Pixels stay those of the raw picture, and points
            are in the rectified camera's frame, as they are for rectified pictures.
        side_by_side: `left` holds the pair: the left picture, and the right one beside it.

    Raises:
        InputError: There is no line, or the pictures and the cameras do not belong together.
    """
    listed = cameras if isinstance(cameras, list | tuple) else [cameras]
    views = read_views(left, right, listed, has_plane=plane is not None, side_by_side=side_by_side)
    if raw:
        check_raw(views)
    touched = None if plane is None else _plane(plane)
    line = find_line(views.pictures[0], None if near is None else _pixel(near), name=views.names[0])
    line = line.reversed() if reverse else line
    in_space = lifted(line, views, touched, raw) if views.cameras else None
    files = [each for each in (left, right, plane, *listed) if isinstance(each, str | os.PathLike)]
    return made_from(Detection(views.pictures[0], line, in_space), files)


def _plane(plane: PathLike | ArrayLike) -> Array:
    touched = ViaPoints.load(plane) if isinstance(plane, str | os.PathLike) else ViaPoints(plane)
    if len(touched) < 3:
        raise InputError(f"plane: expected at least 3 points, found {len(touched)}")
    return touched.position


def _pixel(near: ArrayLike) -> Array:
    try:
        pixel = np.array(near.split(",") if isinstance(near, str) else near, float)
    except (TypeError, ValueError):
        pixel = np.zeros(0)
    if pixel.shape != (2,) or not np.isfinite(pixel).all():
        raise InputError(f"{option('--near', 'near')}: expected a pixel X,Y, found {quoted(near)}")
    return pixel
