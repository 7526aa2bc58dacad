"""The camera that took a rectified picture."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._files.documents import write_yaml
from vftwin._files.text import quoted
from vftwin._types import Array, PathLike
from vftwin.vision._calibration import Calibration, finite_numbers, read_calibrations
from vftwin.vision._lens import Lens


@dataclass(frozen=True)
class PinholeCamera:
    """A camera without distortion: the projection matrix P of a ROS `camera_info`.

    Points are in the optical frame: x to the right in the picture, y down, z forward, in metres.
    Both cameras of a rectified pair use the left one's frame. A pixel is (x, y), and (0, 0) is
    the middle of the top left one. A camera that was loaded from a file also remembers its lens,
    so that `detect` can rectify its raw pictures.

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
    _lens: Lens | str | None = field(default=None, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name, kind in (("size", int), ("focal", float), ("centre", float)):
            value = getattr(self, name)
            pair = finite_numbers(value)
            if pair.shape != (2,) or (name != "centre" and pair.min() < 1):
                expected = "two numbers" if name == "centre" else "two numbers of 1 or more"
                raise InputError(f"{name}: expected {expected}, in pixels, found {quoted(value)}")
            object.__setattr__(self, name, tuple(map(kind, pair)))
        if finite_numbers(self.baseline).shape != ():
            raise InputError(f"baseline: expected metres, found {quoted(self.baseline)}")
        object.__setattr__(self, "baseline", float(self.baseline))

    @classmethod
    def load(cls, path: PathLike) -> "PinholeCamera":
        """Read one camera's calibration: a ROS `camera_info`, saved or echoed, or OpenCV's YAML."""
        calibrations = read_calibrations([path])
        if len(calibrations) > 1:
            raise InputError(f"{path}: it holds both cameras; give its name to detect as cameras=")
        return camera_of(calibrations[0])

    def save(self, path: PathLike) -> None:
        """Write a ROS `camera_info` file."""
        lens = self._lens
        if not isinstance(lens, Lens):
            lens = Lens(self.projection_matrix[:, :3], np.zeros(5), np.eye(3))
        matrices = {
            "camera_matrix": lens.matrix,
            "distortion_coefficients": lens.distortion[None],
            "rectification_matrix": lens.rotation,
            "projection_matrix": self.projection_matrix,
        }
        content: dict[str, object] = {
            "image_width": self.size[0],
            "image_height": self.size[1],
            "camera_name": "right" if self.baseline else "left",
            "distortion_model": lens.model,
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
        camera = replace(self, size=size, focal=tuple(scale * self.focal), centre=tuple(centre))
        lens = self._lens
        return with_lens(camera, lens.resized(scale) if isinstance(lens, Lens) else lens)


def with_lens(camera: PinholeCamera, lens: Lens | str | None) -> PinholeCamera:
    """A copy that has this `Calibration.lens`."""
    camera = replace(camera)
    object.__setattr__(camera, "_lens", lens)
    return camera


def camera_of(calibration: Calibration) -> PinholeCamera:
    fx, _, cx, shift, _, fy, cy, vertical_shift = calibration.projection.ravel()[:8]
    if min(fx, fy) < 1:
        raise InputError(
            f"{calibration.place}: the focal length is {min(fx, fy):g} pixels, so this camera has "
            "not been calibrated"
        )
    if abs(vertical_shift) > 1e-3 * abs(shift) + 1e-9:
        raise InputError(
            f"{calibration.place}: the cameras are above one another; only a pair that stands side "
            "by side can be used"
        )
    try:
        camera = PinholeCamera(calibration.size, (fx, fy), (cx, cy), -shift / fx + 0.0)
    except InputError as error:
        raise InputError(f"{calibration.file}: {error}") from None
    return with_lens(camera, calibration.lens)
