"""Calibration files: ROS `camera_info`, and what OpenCV's `FileStorage` writes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import cv2
import numpy as np

from vftwin._errors import InputError
from vftwin._files.documents import MAX_YAML_BYTES, Document
from vftwin._files.notes import note
from vftwin._files.text import quoted, read_text
from vftwin._files.yaml_builder import Builder
from vftwin._types import Array, PathLike
from vftwin.vision._lens import Lens

# Keys are compared in lower case and without underscores. Messages use the first spelling.
_MATRIX = ("camera_matrix", "K", "M", "mtx", "intrinsic_matrix", "intrinsics")
_DISTORTION = ("distortion_coefficients", "D", "dist_coeffs", "dist_coeff", "dist", "distortion")
_RECTIFICATION = ("rectification_matrix", "R")
_PROJECTION = ("projection_matrix", "P")
_ROTATION, _TRANSLATION = ("R", "rotation", "rotation_matrix"), ("T", "translation")
_WIDTH, _HEIGHT = ("image_width", "width"), ("image_height", "height")
_SIZE = ("image_size", "size", "camera_resolution", "resolution")
# How a file with both cameras marks the keys of each.
_LEFT, _RIGHT = ("{}1", "{}l", "{}left", "left{}"), ("{}2", "{}r", "{}right", "right{}")

_FISHEYE = ("equidistant", "fisheye")
_POLYNOMIAL = ("plumb_bob", "rational_polynomial", "radtan")
# OpenCV's directive is not valid YAML, and its tags add nothing to the keys under them.
_OPENCV_MARKS = re.compile(r"^[ \t]*%YAML[: ] *1\.\d|!!opencv-[\w-]+", re.MULTILINE)


class Calibration(NamedTuple):
    """One camera.

    Attributes:
        place: Where its projection is stated, for messages.
        size: The picture's width and height, as the file has them.
        projection: P, 3 x 4.
        lens: None if the file states none, or why it cannot be used. Only raw pictures need it.
        is_derived: Whether the file lacks P, so that it was computed from the lens.
    """

    place: str
    size: Any
    projection: Array
    lens: Lens | str | None
    is_derived: bool = False

    @property
    def file(self) -> str:
        return self.place.rsplit(", line ", 1)[0]


def read_calibrations(
    paths: Sequence[PathLike], size: tuple[int, int] | None = None
) -> list[Calibration]:
    """The cameras in these files. OpenCV keeps a pair in one file, or spreads it over two.

    Args:
        paths: The files.
        size: The picture's, for a file that states none.
    """
    documents = [_read(path) for path in paths]
    together = _Entries(documents)
    if together.of(_LEFT).has(_MATRIX + _PROJECTION) and together.of(_RIGHT).has(
        _MATRIX + _PROJECTION
    ):
        return _pair(together, size)
    return [_single(_Entries([document]), size) for document in documents]


def finite_numbers(value: object) -> Array:
    """Empty unless all are finite numbers."""
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError):
        return np.empty(0)
    return numbers if np.isfinite(numbers).all() else np.empty(0)


class _Entries:
    """The values in some files, by any spelling of their keys."""

    def __init__(self, documents: list[Document], marks: tuple[str, ...] = ("{}",)) -> None:
        self.name = " and ".join(dict.fromkeys(str(each.path) for each in documents))
        self._documents, self._marks = documents, marks

    def of(self, marks: tuple[str, ...]) -> "_Entries":
        return _Entries(self._documents, marks)

    def has(self, spellings: tuple[str, ...]) -> bool:
        return bool(self._found(spellings))

    def get(self, spellings: tuple[str, ...]) -> Any:
        values = [document[key] for document, key in self._found(spellings)]
        if any(value != values[0] for value in values):
            raise InputError(f"{self.name}: there are two different values of {spellings[0]}")
        value = values[0] if values else None
        return value.get("data") if isinstance(value, dict) else value

    def place(self, spellings: tuple[str, ...]) -> str:
        return next((each.where([key]) for each, key in self._found(spellings)), self.name)

    def numbers(self, spellings: tuple[str, ...], *counts: int) -> Array:
        if not self.has(spellings):
            raise InputError(f"{self.name}: no {self._marks[0].format(spellings[0])}")
        numbers = finite_numbers(self.get(spellings)).ravel()
        if numbers.size not in counts:
            key, expected = self._found(spellings)[0][1], " or ".join(map(str, counts))
            raise InputError(f"{self.place(spellings)}: {key} must hold {expected} numbers")
        return numbers

    def _found(self, spellings: tuple[str, ...]) -> list[tuple[Document, str]]:
        for spelling in spellings:
            wanted = {_plain(mark.format(spelling)) for mark in self._marks}
            keys = [(each, key) for each in self._documents for key in each]
            if found := [(each, key) for each, key in keys if _plain(key) in wanted]:
                return found
        return []


def _plain(key: str) -> str:
    return re.sub(r"[\s_.-]", "", key).lower()


def _read(path: PathLike) -> Document:
    text = read_text(path, MAX_YAML_BYTES)
    if text.lstrip().startswith("<"):
        raise InputError(f"{path}: this is XML; have OpenCV save it under a name that ends in .yml")
    builder = Builder(str(path))
    content = builder.build(_OPENCV_MARKS.sub("", text).replace("data:[", "data: ["))
    if not isinstance(content, dict):
        found = "nothing" if content is None else quoted(content)
        raise InputError(f"{path}: expected a calibration from ROS or OpenCV, found {found}")
    return Document(content, path, builder.lines)


def _single(entries: _Entries, size: tuple[int, int] | None) -> Calibration:
    if entries.has(_PROJECTION):
        return _stated(entries, entries, size)
    if not entries.has(_MATRIX):
        raise InputError(
            f"{entries.name}: no projection_matrix or camera_matrix; expected a ROS camera_info "
            "file, or a calibration from OpenCV"
        )
    lens = _lens(entries, entries)
    if not np.allclose(lens.rotation, np.eye(3)):
        raise InputError(f"{entries.name}: it has a rectification_matrix but no projection_matrix")
    projection = np.column_stack([lens.matrix, np.zeros(3)])
    projection[0, 1] = 0
    return Calibration(entries.place(_MATRIX), _size(entries, lens, size), projection, lens, True)


def _stated(own: _Entries, common: _Entries, size: tuple[int, int] | None) -> Calibration:
    projection = own.numbers(_PROJECTION, 12).reshape(3, 4)
    lens: Lens | str | None
    try:
        is_stated = own.has(_MATRIX) and own.numbers(_MATRIX, 9).any()
        lens = _lens(own, common) if is_stated else None
    except InputError as error:
        lens = str(error)
    return Calibration(own.place(_PROJECTION), _size(common, lens, size), projection, lens)


def _pair(entries: _Entries, size: tuple[int, int] | None) -> list[Calibration]:
    eyes = entries.of(_LEFT), entries.of(_RIGHT)
    if all(eye.has(_PROJECTION) for eye in eyes):
        pair = [_stated(eye, entries, size) for eye in eyes]
        return [
            each._replace(lens=f"{entries.name}: no R1 and R2, which go with P1 and P2")
            if isinstance(each.lens, Lens) and not eye.has(_RECTIFICATION)
            else each
            for each, eye in zip(pair, eyes, strict=True)
        ]
    if not (entries.has(_ROTATION) and entries.has(_TRANSLATION)):
        raise InputError(
            f"{entries.name}: no R and T, which say where the right camera stands; name the file "
            "with the extrinsics too"
        )
    left, right = (_lens(eye, entries) for eye in eyes)
    sides = finite_numbers(_size(entries, left, size))
    turn, shift = _rotation(entries, _ROTATION), entries.numbers(_TRANSLATION, 3)[:, None]
    if sides.shape != (2,) or not 1 <= sides.min() <= sides.max() < 1e6 or not shift.any():
        raise InputError(f"{entries.name}: expected a size in pixels, and a T that is not zero")
    whole = int(sides[0]), int(sides[1])
    given = left.matrix, left.distortion, right.matrix, right.distortion, whole, turn, shift
    if left.is_fisheye:
        found = cv2.fisheye.stereoRectify(*given, cv2.CALIB_ZERO_DISPARITY)[:4]
    else:
        found = cv2.stereoRectify(*given)[:4]
    place, matrices = entries.place(_TRANSLATION), [np.asarray(each, float) for each in found]
    return [
        Calibration(place, whole, matrices[2 + k], replace(lens, rotation=matrices[k]), True)
        for k, lens in enumerate((left, right))
    ]


def _size(entries: _Entries, lens: Lens | str | None, size: tuple[int, int] | None) -> Any:
    if entries.has(_WIDTH) or entries.has(_HEIGHT):
        return entries.get(_WIDTH), entries.get(_HEIGHT)
    if entries.has(_SIZE):
        return tuple(entries.numbers(_SIZE, 2))
    if size is None:
        raise InputError(f"{entries.name}: no image_width and image_height")
    if isinstance(lens, Lens) and np.abs(lens.matrix[:2, 2] / size - 0.5).max() > 0.12:
        x, y = lens.matrix[:2, 2]
        note(
            f"{entries.name}: it states no size, and its principal point {x:.0f},{y:.0f} is far "
            f"from the middle of {size[0]} x {size[1]}. If it is for another size, the result is "
            "wrong; add image_width and image_height."
        )
    return size


def _lens(own: _Entries, common: _Entries) -> Lens:
    matrix = own.numbers(_MATRIX, 9).reshape(3, 3)
    if matrix.diagonal()[:2].min() < 1 or not np.allclose(matrix[2], (0, 0, 1)):
        raise InputError(
            f"{own.place(_MATRIX)}: expected a camera matrix with the rows fx 0 cx, 0 fy cy and "
            "0 0 1; this one is transposed, or has not been calibrated"
        )
    model = str(common.get(("distortion_model",)) or _POLYNOMIAL[0]).strip().lower()
    is_fisheye = model in _FISHEYE or common.get(("fisheye_model",)) in (1, True)
    if own.get(_DISTORTION) == []:
        distortion = np.zeros(4)
    elif is_fisheye:
        distortion = own.numbers(_DISTORTION, 4)
    else:
        distortion = own.numbers(_DISTORTION, 4, 5, 8, 12, 14)
    if model not in _FISHEYE + _POLYNOMIAL and distortion.any():
        raise InputError(
            f"{common.place(('distortion_model',))}: the distortion model {quoted(model)} is not "
            "supported; expected plumb_bob, rational_polynomial or equidistant"
        )
    is_turned = own.has(_RECTIFICATION) and own.numbers(_RECTIFICATION, 3, 9).any()
    rotation = _rotation(own, _RECTIFICATION) if is_turned else np.eye(3)
    return Lens(matrix, distortion, rotation, is_fisheye)


def _rotation(entries: _Entries, spellings: tuple[str, ...]) -> Array:
    numbers = entries.numbers(spellings, 3, 9)
    matrix = numbers.reshape(3, 3) if numbers.size == 9 else cv2.Rodrigues(numbers)[0]
    if not np.allclose(matrix @ matrix.T, np.eye(3), atol=0.01) or np.linalg.det(matrix) < 0:
        raise InputError(f"{entries.place(spellings)}: {spellings[0]} is not a rotation")
    return np.asarray(matrix, float)
