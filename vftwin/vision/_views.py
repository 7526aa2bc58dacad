"""The pictures and cameras that `detect` was given, checked to belong together."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._spelling import option
from vftwin._types import PathLike
from vftwin.vision._calibration import read_calibrations
from vftwin.vision._camera import PinholeCamera, camera_of, with_lens
from vftwin.vision._pictures import read_picture
from vftwin.vision._side_by_side import halves, seems_a_pair

PictureArgument: TypeAlias = PathLike | ArrayLike
CameraArgument: TypeAlias = PathLike | PinholeCamera

# In metres. An endoscope has about 0.005, and a line is at most 2 away.
_LEAST_BASELINE, _MOST_BASELINE = 0.0002, 1.0


@dataclass(frozen=True, eq=False)
class Views:
    """One picture or a pair, with a camera for each or with none.

    Attributes:
        is_derived: Whether the calibration left open how the pictures would be rectified.
    """

    pictures: list[NDArray]
    names: list[str]
    cameras: list[PinholeCamera]
    is_derived: bool = False

    @property
    def name(self) -> str:
        return " and ".join(dict.fromkeys(self.names))


def read_views(
    left: PictureArgument,
    right: PictureArgument | None,
    cameras: Sequence[CameraArgument],
    *,
    has_plane: bool,
    side_by_side: bool,
) -> Views:
    pictures, names = _pictures(left, right, side_by_side)
    flag, plane = option("--camera", "cameras="), option("--plane", "plane=")
    if not cameras and not has_plane:
        if right is not None:
            note(f"{names[1]}: it is not used without {flag}.")
        elif side_by_side and not seems_a_pair(np.hstack(pictures)):
            note(f"{names[0]}: its halves do not look alike, but only the left one was searched.")
        return Views(pictures, names, [])

    height, width = pictures[0].shape[:2]
    found, places, is_derived = _cameras(cameras, (width, height))
    if side_by_side and has_plane:
        del pictures[1:], names[1:], found[1:], places[1:]
    elif has_plane and len(pictures) == 1 and len(found) > len(cameras):
        note(f"{places[0]}: it holds both cameras; {names[0]} is taken to be the left one's.")
        del found[1:], places[1:]
    if len(found) != len(pictures):
        raise InputError(
            f"{flag}: expected one for each of the {len(pictures)} pictures, found {len(found)}"
        )
    if has_plane == (len(pictures) == 2):
        raise InputError(
            f"the line's depth comes from a second picture or from {plane}; give one of them"
        )
    for index, (place, camera) in enumerate(zip(places, found, strict=True)):
        if side_by_side and camera.size == (2 * width, height):
            note(
                f"{names[0]}: each half is taken to be a whole picture, squeezed to half its width."
            )
            found[index] = camera.resized((width, height))
        elif camera.size != (width, height):
            raise InputError(
                f"{place}: it is a calibration for {camera.size[0]} x {camera.size[1]}, but "
                f"{'each half' if side_by_side else 'the picture'} is {width} x {height}"
            )
    if len(found) == 2:
        _check_pair(found[0], found[1], places[1], is_derived)
    else:  # Alone, a right camera is its own origin.
        found = [with_lens(replace(found[0], baseline=0.0), found[0]._lens)]
    return Views(pictures, names, found, is_derived)


def _pictures(
    left: PictureArgument, right: PictureArgument | None, side_by_side: bool
) -> tuple[list[NDArray], list[str]]:
    flag = option("--side-by-side", "side_by_side=True")
    if side_by_side and right is not None:
        raise InputError(f"{flag}: expected one picture that holds both, found two")
    given = {"left": left} if right is None else {"left": left, "right": right}
    names = [
        str(each) if isinstance(each, str | os.PathLike) else key for key, each in given.items()
    ]
    pictures = [read_picture(each, key) for key, each in given.items()]
    if side_by_side:
        return [
            read_picture(half, f"half of {names[0]}") for half in halves(pictures[0])
        ], names * 2
    if right is None and seems_a_pair(pictures[0]):
        note(f"{names[0]}: it seems to be a stereo pair, side by side. If it is, give {flag}.")
    sizes = [picture.shape[1::-1] for picture in pictures]
    if len(set(sizes)) > 1:
        found = " and ".join(f"{width} x {height}" for width, height in sizes)
        raise InputError(
            f"{' and '.join(names)}: the pictures of a pair must be of one size, found {found}"
        )
    return pictures, names


def _cameras(
    given: Sequence[CameraArgument], size: tuple[int, int]
) -> tuple[list[PinholeCamera], list[str], bool]:
    """With what to call each in a message, and whether a projection had to be derived."""
    paths = [each for each in given if not isinstance(each, PinholeCamera)]
    calibrations = read_calibrations(paths, size)
    named = [(camera_of(each), each.file) for each in calibrations]
    for index, each in enumerate(given):
        if isinstance(each, PinholeCamera):
            named.insert(index, (each, str(each)))
    is_derived = any(each.is_derived for each in calibrations)
    return [camera for camera, _ in named], [name for _, name in named], is_derived


def _check_pair(left: PinholeCamera, right: PinholeCamera, place: str, is_derived: bool) -> None:
    flag, baseline = option("--camera", "cameras="), right.baseline
    if is_derived and left.baseline == baseline == 0:
        raise InputError(
            f"{flag}: each camera was calibrated alone, so nothing says how far apart they are. "
            "Give a stereo calibration: M1, D1, M2, D2, R and T, or a projection_matrix for each"
        )
    if left.baseline != 0 or baseline <= 0:
        raise InputError(
            f"{flag}: expected the left camera and then the right, whose projection matrix (or T) "
            "has a negative shift in x. Are they swapped, or the same file twice?"
        )
    if baseline >= _MOST_BASELINE:
        raise InputError(
            f"{place}: the baseline is {baseline:.4g} m, which is probably millimetres. Divide the "
            "fourth entry of the projection matrix, or T, by 1000"
        )
    if baseline < _LEAST_BASELINE:
        raise InputError(
            f"{place}: the baseline is only {1e3 * baseline:.2g} mm. The fourth entry of the "
            "projection matrix must be -fx times the baseline in metres"
        )
    if not np.allclose([*left.focal, left.centre[1]], [*right.focal, right.centre[1]], 1e-3):
        raise InputError(f"{flag}: the two are no rectified pair: their fx, fy and cy differ")
