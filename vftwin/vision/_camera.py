"""The camera that took a rectified picture."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._files.documents import Document, read_yaml, write_yaml
from vftwin._files.text import quoted
from vftwin._types import Array, PathLike

# As `camera_calibration` saves them, then as ROS 2 and ROS 1 print the message.
_PROJECTION_KEYS = ("projection_matrix", "p", "P")
_SIZE_KEYS = (("image_width", "width"), ("image_height", "height"))


@dataclass(frozen=True)
class PinholeCamera:
    """A camera without distortion: the projection matrix P of a ROS `camera_info`.

    Points are in the optical frame: x to the right in the picture, y down, z forward, in metres.
    Both cameras of a rectified pair use the left one's frame. A pixel is (x, y), and (0, 0) is
    the middle of the top left one.

    Args:
        size: The picture's width and height in pixels.
        focal: The focal lengths (fx, fy) in pixels.
        centre: The pixel (cx, cy) on the optical axis.
        baseline: The x of this camera's centre: 0 for the left camera, positive for the right.
    """

    size: tuple[int, int]
    focal: tuple[float, float]
    centre: tuple[float, float]
    baseline: float = 0.0

    def __post_init__(self) -> None:
        for name, kind in (("size", int), ("focal", float), ("centre", float)):
            value = getattr(self, name)
            pair = _numbers(value)
            if pair.shape != (2,) or (name != "centre" and pair.min() < 1):
                expected = "two numbers" if name == "centre" else "two numbers of 1 or more"
                raise InputError(f"{name}: expected {expected}, in pixels, found {quoted(value)}")
            object.__setattr__(self, name, tuple(map(kind, pair)))
        if _numbers(self.baseline).shape != ():
            raise InputError(f"baseline: expected metres, found {quoted(self.baseline)}")
        object.__setattr__(self, "baseline", float(self.baseline))

    @classmethod
    def load(cls, path: PathLike) -> "PinholeCamera":
        """Read a ROS `camera_info` file, or one such message as `ros2 topic echo` prints it."""
        document = read_yaml(path)
        size = [document[_key(document, keys)] for keys in _SIZE_KEYS]
        key = _key(document, _PROJECTION_KEYS)
        value = document[key]
        matrix = _numbers(value.get("data") if isinstance(value, dict) else value).ravel()
        if matrix.size != 12:
            raise InputError(f"{document.where([key])}: {key} must hold 12 numbers")
        fx, _, cx, shift, _, fy, cy, vertical_shift = matrix[:8]
        if min(fx, fy) < 1:
            raise InputError(
                f"{document.where([key])}: the focal length is {min(fx, fy):g} pixels, so this "
                "camera has not been calibrated"
            )
        if abs(vertical_shift) > 1e-3 * abs(shift) + 1e-9:
            raise InputError(
                f"{document.where([key])}: the cameras are above one another; only a pair that "
                "stands side by side can be used"
            )
        try:
            return cls((size[0], size[1]), (fx, fy), (cx, cy), -shift / fx + 0.0)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def save(self, path: PathLike) -> None:
        """Write a ROS `camera_info` file."""
        matrices = {
            "camera_matrix": self.projection_matrix[:, :3],
            "distortion_coefficients": np.zeros((1, 5)),
            "rectification_matrix": np.eye(3),
            "projection_matrix": self.projection_matrix,
        }
        content: dict[str, object] = {
            "image_width": self.size[0],
            "image_height": self.size[1],
            "camera_name": "right" if self.baseline else "left",
            "distortion_model": "plumb_bob",
        }
        for name, matrix in matrices.items():
            content[name] = {"rows": len(matrix), "cols": matrix.shape[1], "data": matrix.ravel()}
        write_yaml(path, content)

    @property
    def projection_matrix(self) -> Array:
        """P, 3 x 4."""
        (fx, fy), (cx, cy) = self.focal, self.centre
        return np.array([[fx, 0, cx, 0.0 - fx * self.baseline], [0, fy, cy, 0], [0, 0, 1, 0]])

    def project(self, points: ArrayLike) -> Array:
        """The pixels (..., 2) of points (..., 3)."""
        seen = np.asarray(points, float) - (self.baseline, 0, 0)
        return seen[..., :2] / seen[..., 2:] * self.focal + self.centre

    def unproject(self, pixels: ArrayLike, depth: ArrayLike) -> Array:
        """The points (..., 3) that are seen at pixels (..., 2), and whose z is `depth` (...)."""
        slopes = (np.asarray(pixels, float) - self.centre) / self.focal
        rays = np.concatenate([slopes, np.ones_like(slopes[..., :1])], axis=-1)
        return rays * np.asarray(depth, float)[..., None] + (self.baseline, 0, 0)

    def resized(self, size: tuple[int, int]) -> "PinholeCamera":
        """The camera of the same picture, resampled to `size` = (width, height)."""
        scale = np.divide(size, self.size)
        centre = np.add(self.centre, 0.5) * scale - 0.5
        return replace(self, size=size, focal=tuple(scale * self.focal), centre=tuple(centre))


def _key(document: Document, spellings: tuple[str, ...]) -> str:
    for key in spellings:
        if key in document:
            return key
    raise InputError(f"{document.path}: no {spellings[0]}; expected a ROS camera_info file")


def _numbers(value: object) -> Array:
    """Empty unless all are finite numbers."""
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError):
        return np.empty(0)
    return numbers if np.isfinite(numbers).all() else np.empty(0)
