"""From a line in a picture to a line in space, with a covariance at each point."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.vision._camera import PinholeCamera
from vftwin.vision._curves import across, tangents, unit
from vftwin.vision._following import ImageLine
from vftwin.vision._stereo import Disparity

_ALONG_SIGMA = 0.25  # In widths: where along the line a point is, and where the line ends.
_FURTHEST = 2.0
_WIDE_BASELINE = 0.1


@dataclass(frozen=True, eq=False)
class SpaceLine:
    """A line's points (n, 3), their covariances (n, 3, 3), and the sheet's normals (n, 3).

    `doubt` is how many times less sure the picture is of each point than of its clearer ones.
    """

    points: Array
    covariance: Array
    normals: Array
    doubt: Array
    closed: bool
    corners: tuple[int, ...]

    def reversed(self) -> "SpaceLine":
        points, covariance = self.points[::-1], self.covariance[::-1]
        corners = tuple(len(self.points) - 1 - index for index in self.corners[::-1])
        normals, doubt = self.normals[::-1], self.doubt[::-1]
        return SpaceLine(points, covariance, normals, doubt, self.closed, corners)

    def moved(self, axes: Array, origin: Array) -> "SpaceLine":
        """Into a frame in which the present one has these rows for its axes, and this origin."""
        points, covariance = self.points @ axes + origin, axes.T @ self.covariance @ axes
        return replace(self, points=points, covariance=covariance, normals=self.normals @ axes)


def by_stereo(
    line: ImageLine,
    disparity: Disparity,
    cameras: tuple[PinholeCamera, PinholeCamera],
    names: str,
) -> SpaceLine:
    left, right = cameras
    at_infinity, product = left.centre[0] - right.centre[0], left.focal[0] * right.baseline

    def depth(pixels: Array) -> Array:
        return product / (disparity.at(pixels) - at_infinity)

    depths = depth(line.pixels)
    if not (depths > 0).all() or depths.max() > _FURTHEST:
        if np.median(depths) < 0:
            cause = "the left and the right one are swapped"
        elif right.baseline > _WIDE_BASELINE:
            cause = f"the baseline of {right.baseline:.3g} m was measured in another unit"
        else:
            cause = "they are one picture twice"
        raise InputError(
            f"{names}: the line would lie behind the camera or far away; perhaps {cause}"
        )
    # Rows that disagree show an error of calibration, and that is as likely in the disparity.
    sigmas = np.hypot(disparity.sigma_at(line.pixels), disparity.row_error) * depths**2 / product
    sides = [
        left.unproject(line.pixels + step, depth(line.pixels + step))
        - left.unproject(line.pixels - step, depth(line.pixels - step))
        for step in 2 * line.width * np.eye(2)
    ]
    # Sheets bend slowly, so the normal is taken over a few widths.
    normals = gaussian_filter1d(
        unit(np.cross(sides[1], sides[0])), 12, axis=0, mode="wrap" if line.closed else "nearest"
    )
    return _lifted(line, left, depths, sigmas, unit(normals))


def by_plane(line: ImageLine, camera: PinholeCamera, plane: Array, sigma: float) -> SpaceLine:
    """`plane` is three or more points (n, 3) of the sheet, each known within `sigma`."""
    centre = plane.mean(axis=0)
    _, spreads, axes = np.linalg.svd(plane - centre)
    if spreads[1] < 0.04 * spreads[0]:
        raise InputError("plane: its points lie on one line; add one well off it")
    normal = -axes[2] * np.sign(axes[2] @ centre)
    slopes = camera.unproject(line.pixels, np.ones(len(line.pixels))) @ normal
    depths = (centre @ normal) / slopes
    if not ((depths > 0) & (depths < _FURTHEST)).all():
        raise InputError(
            "plane: the line would lie behind the camera or far away; "
            "give it in metres, in the camera's frame"
        )
    scatter = spreads[2] / np.sqrt(len(plane) - 3) if len(plane) > 3 else 0.0
    levers = (camera.unproject(line.pixels, depths) - centre) @ axes[:2].T / spreads[:2]
    heights = max(sigma, scatter) * np.sqrt(1 / len(plane) + np.sum(levers**2, axis=1))
    return _lifted(
        line, camera, depths, heights / np.abs(slopes), np.tile(normal, (len(depths), 1))
    )


def _lifted(
    line: ImageLine, camera: PinholeCamera, depths: Array, sigmas: Array, normals: Array
) -> SpaceLine:
    points, ahead = camera.unproject(line.pixels, depths), tangents(line.pixels, line.closed)
    rays = points / depths[:, None]

    def on_the_sheet(pixels: Array) -> Array:
        level = np.pad(pixels / camera.focal, ((0, 0), (0, 1))) * depths[:, None]
        return (
            level
            - rays * (np.sum(level * normals, axis=1) / np.sum(rays * normals, axis=1))[:, None]
        )

    errors = np.stack(
        [
            rays * sigmas[:, None],
            on_the_sheet(across(ahead) * line.sigma[:, None]),
            on_the_sheet(ahead * _ALONG_SIGMA * line.width),
        ],
        axis=1,
    )
    doubt = np.maximum(line.sigma / np.percentile(line.sigma, 40), 1.0)
    return SpaceLine(
        points, errors.swapaxes(1, 2) @ errors, normals, doubt, line.closed, line.corners
    )
