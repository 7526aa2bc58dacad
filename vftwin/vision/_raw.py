"""Lifts a line from raw or from rectified pictures, and says when they may be the other kind.

Nothing in a picture says which it is, and the wrong guess gives a smooth line at a wrong depth.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._spelling import option
from vftwin._types import Array
from vftwin.vision._camera import PinholeCamera
from vftwin.vision._curves import across, length_of, tangents
from vftwin.vision._following import ImageLine
from vftwin.vision._lens import Lens, spread_over
from vftwin.vision._lifting import SpaceLine, by_plane, by_stereo
from vftwin.vision._pictures import Grey, brightness
from vftwin.vision._stereo import Disparity
from vftwin.vision._views import Views

_TOUCH_SIGMA = 0.0005
_MOST_GROWTH = 0.5  # Of a rectified picture, on each side, to keep what the raw one shows.
_ROWS_DISAGREE, _AGREE_BETTER = 0.5, 3.0  # Pixels; times.


class _Reading(NamedTuple):
    line: SpaceLine
    row_error: float = 0.0

    def __str__(self) -> str:
        points = 1e3 * self.line.points
        return f"{length_of(points):.1f} mm long at {np.median(points[:, 2]):.1f} mm"

    def is_likelier_than(self, other: "_Reading") -> bool:
        return other.row_error > max(_ROWS_DISAGREE, _AGREE_BETTER * self.row_error)


def check_raw(views: Views) -> None:
    """Refuse pictures that cannot be rectified."""
    flag = option("--raw", "raw=True")
    if not views.cameras:
        cameras = option("--camera", "cameras=")
        raise InputError(f"{flag}: rectifying a picture needs its calibration; give {cameras}")
    for camera in views.cameras:
        if not isinstance(camera._lens, Lens):
            cause = camera._lens or "that needs a calibration file with a camera_matrix"
            raise InputError(f"{flag}: cannot rectify {views.name}; {cause}")


def lifted(line: ImageLine, views: Views, plane: Array | None, raw: bool) -> SpaceLine:
    """In the left camera's rectified optical frame. `line` is in the left picture as given."""
    flag = option("--raw", "raw=True")

    def the_other_way() -> _Reading | None:
        try:
            return _read(line, views, plane, not raw)
        except InputError:
            return None

    for camera in views.cameras:
        if isinstance(camera._lens, str):
            note(f"{views.name}: taken as rectified; {flag} could not be tried ({camera._lens}).")
    differ = _differ(views.cameras)
    try:
        chosen = _read(line, views, plane, raw)
    except InputError as error:
        if differ and (other := the_other_way()):
            how = f"Without {flag}" if raw else f"If they are raw, give {flag}. With it"
            raise InputError(f"{error}. {how}, the line is {other}") from None
        raise
    if differ and not raw:
        note(_if_raw(line, views, chosen, the_other_way()))
    elif differ and chosen.row_error > _ROWS_DISAGREE:
        other = the_other_way()
        if other and other.is_likelier_than(chosen):
            note(
                f"{views.name}: they seem to be rectified already, since their rows agree better "
                f"without {flag}. The line would then be {other}."
            )
    return chosen.line


def _differ(cameras: list[PinholeCamera]) -> bool:
    return all(isinstance(each._lens, Lens) for each in cameras) and any(
        _lens(each).changes(_ideal(each), each.size) for each in cameras
    )


def _if_raw(line: ImageLine, views: Views, chosen: _Reading, other: _Reading | None) -> str:
    flag = option("--raw", "raw=True")
    text = f"{views.name}: taken as rectified"
    text += " with OpenCV's default projection" * views.is_derived
    text += ", but by the calibration a raw picture differs. "
    if other is None:
        left = views.cameras[0]
        shifts = _lens(left).to_raw(line.pixels, _ideal(left)) - line.pixels
        return text + (
            f"With {flag}, the line would move by about {np.hypot(*shifts.T).max():.0f} pixels and "
            "have no depth that fits, so that is probably right."
        )
    moved = 1e3 * np.linalg.norm(other.line.points - chosen.line.points, axis=1).max()
    text += f"With {flag}, the line would be {other}, and move by up to {moved:.1f} mm."
    if other.is_likelier_than(chosen):
        return text + " They seem to be raw, since their rows then agree better."
    if chosen.is_likelier_than(other):
        return text + " They do seem to be rectified, since their rows then agree less."
    return text


def _read(line: ImageLine, views: Views, plane: Array | None, raw: bool) -> _Reading:
    cameras = views.cameras
    if raw:
        line = _rectified_line(line, cameras[0], views.names[0])
    if plane is not None:
        return _Reading(by_plane(line, cameras[0], plane, _TOUCH_SIGMA))
    greys = [brightness(picture) for picture in views.pictures]
    if raw:
        greys, cameras, corner = _rectified_pair(greys, cameras)
        line = replace(line, pixels=line.pixels - corner)
    disparity = Disparity(greys[0], greys[1], line, views.name)
    in_space = by_stereo(line, disparity, (cameras[0], cameras[1]), views.name)
    return _Reading(in_space, disparity.row_error)


def _rectified_line(line: ImageLine, camera: PinholeCamera, name: str) -> ImageLine:
    lens, ideal = _lens(camera), _ideal(camera)
    pixels = lens.to_rectified(line.pixels, ideal)
    beside = lens.to_rectified(line.pixels + across(tangents(line.pixels, line.closed)), ideal)
    if (is_lost := np.isnan(pixels + beside).any(axis=1)).any():
        x, y = line.pixels[is_lost][0]
        raise InputError(
            f"{name}: the calibration's distortion cannot be undone at {x:.0f},{y:.0f}, where the "
            "line passes. Move the line toward the middle, or calibrate out to the corners"
        )
    growth = np.abs(np.sum((beside - pixels) * across(tangents(pixels, line.closed)), axis=1))
    width = line.width * float(np.median(growth))
    return replace(line, pixels=pixels, sigma=line.sigma * growth, width=width)


def _rectified_pair(
    greys: list[Grey], cameras: list[PinholeCamera]
) -> tuple[list[Grey], list[PinholeCamera], Array]:
    """Grown to hold what rectifying would crop; with the old pixel that is now (0, 0)."""
    size = np.array(cameras[0].size)
    shown = [_lens(each).to_rectified(spread_over(each.size), _ideal(each)) for each in cameras]
    pixels = np.vstack([*shown, (0, 0), size - 1])
    pixels = pixels.clip(-_MOST_GROWTH * size, (1 + _MOST_GROWTH) * size)
    corner = np.nanmin(pixels, axis=0).round()
    width, height = (np.nanmax(pixels, axis=0).round() - corner + 1).astype(int).tolist()
    grown = [
        replace(each, size=(width, height), centre=tuple(each.centre - corner)) for each in cameras
    ]
    rectified = [
        _lens(old).rectified(grey, _ideal(new), new.size)
        for grey, old, new in zip(greys, cameras, grown, strict=True)
    ]
    return rectified, grown, corner


def _lens(camera: PinholeCamera) -> Lens:
    assert isinstance(camera._lens, Lens)
    return camera._lens


def _ideal(camera: PinholeCamera) -> Array:
    return camera.projection_matrix[:, :3].copy()
