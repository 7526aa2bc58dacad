"""What a raw picture has and a rectified one lacks: distortion, and a turn of the camera."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from vftwin._types import Array

# OpenCV 4 has the form that takes a number of iterations under a name of its own.
_undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
_UNTIL_EXACT = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 200, 1e-9)
_SAME = 0.1  # Pixels.


@dataclass(frozen=True, eq=False)
class Lens:
    """K, D and R of a ROS `camera_info`.

    In the methods, `ideal` is the 3 x 3 camera matrix of the rectified picture.
    """

    matrix: Array
    distortion: Array
    rotation: Array
    is_fisheye: bool = False

    @property
    def model(self) -> str:
        """As ROS names it."""
        if self.is_fisheye:
            return "equidistant"
        return "plumb_bob" if len(self.distortion) <= 5 else "rational_polynomial"

    def to_rectified(self, pixels: Array, ideal: Array) -> Array:
        """Where raw pixels (n, 2) lie in the rectified picture; NaN where the model fails."""
        given = np.array(pixels, float)[:, None], self.matrix, self.distortion
        undistort = cv2.fisheye.undistortPoints if self.is_fisheye else _undistort
        found = undistort(*given, R=self.rotation, P=ideal, criteria=_UNTIL_EXACT)  # type: ignore[call-overload]
        moved: Array = np.asarray(found, float).reshape(-1, 2)
        is_undone = np.linalg.norm(self.to_raw(moved, ideal) - pixels, axis=1) < _SAME
        return np.where(is_undone[:, None], moved, np.nan)

    def to_raw(self, pixels: Array, ideal: Array) -> Array:
        rays = np.column_stack([pixels, np.ones(len(pixels))]) @ np.linalg.inv(ideal).T
        rays = rays @ np.linalg.inv(self.rotation).T
        project = cv2.fisheye.projectPoints if self.is_fisheye else cv2.projectPoints
        still = np.zeros(3)
        raw = project(rays[:, None], still, still, self.matrix, self.distortion)[0]
        return np.asarray(raw, float).reshape(-1, 2)

    def rectified(self, picture: NDArray, ideal: Array, size: tuple[int, int]) -> NDArray:
        """A picture of `size`. Beyond the raw one's border it repeats the border."""
        module = cv2.fisheye if self.is_fisheye else cv2
        x, y = module.initUndistortRectifyMap(
            self.matrix, self.distortion, self.rotation, ideal, size, cv2.CV_32FC1
        )
        return cv2.remap(picture, x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)

    def changes(self, ideal: Array, size: tuple[int, int]) -> bool:
        """Whether the raw and the rectified picture differ at all."""
        pixels = spread_over(size)
        return not np.abs(self.to_raw(pixels, ideal) - pixels).max() < _SAME

    def resized(self, scale: Array) -> "Lens":
        """For the picture resampled by `scale` in x and in y."""
        resampling = np.diag([*scale, 1.0])
        resampling[:2, 2] = (scale - 1) / 2
        return replace(self, matrix=resampling @ self.matrix)


def spread_over(size: tuple[int, int]) -> Array:
    """A grid of pixels (n, 2) that reaches the picture's borders."""
    steps = [np.linspace(0, side - 1, 15) for side in size]
    return np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
