"""Poses in cylindrical coordinates."""

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.manifolds._arrays import as_vectors
from vftwin.manifolds._euclidean import Circle, Euclidean
from vftwin.manifolds._product import Product
from vftwin.manifolds._so3 import SO3


class CylindricalPose(Product):
    """S¹ × R² × SO(3): poses about the z axis, whose geodesics are arcs, spirals and helices.

    A point is `θ r z qx qy qz qw`. The quaternion is the orientation in the local frame
    (e_r, e_θ, e_z), so it is constant for a tool that keeps facing the axis. A tangent vector is
    `dθ dr dz`, then a rotation vector in the body frame. For another axis, express the poses in a
    frame that has it as z.
    """

    def __init__(self) -> None:
        super().__init__(Circle(), Euclidean(2), SO3())

    def from_pose(self, pose: ArrayLike) -> Array:
        """Points of `Pose`, (..., 7), in cylindrical coordinates. None may lie on the axis."""
        pose = as_vectors(pose, 7, "pose")
        angle, radius = _polar(pose)
        position = np.stack([angle, radius, pose[..., 2]], axis=-1)
        return np.concatenate([position, _turn_about_z(pose[..., 3:], -angle)], axis=-1)

    def to_pose(self, point: ArrayLike) -> Array:
        """The inverse of `from_pose`."""
        point = as_vectors(point, 7, "point")
        angle, radius, height = point[..., 0], point[..., 1], point[..., 2]
        position = np.stack([radius * np.cos(angle), radius * np.sin(angle), height], axis=-1)
        return np.concatenate([position, _turn_about_z(point[..., 3:], angle)], axis=-1)

    def jacobian(self, pose: ArrayLike) -> Array:
        """J_M, the derivative of `from_pose` at a point of `Pose`, (..., 6, 6).

        It takes a tangent vector v of `Pose` to J v here and a covariance to J Σ Jᵀ, and a wrench
        w here back to Jᵀ w. It is singular on the axis.
        """
        pose = as_vectors(pose, 7, "pose")
        angle, radius = _polar(pose)
        x, y, z, w = np.moveaxis(pose[..., 3:], -1, 0)
        axis_in_body = np.stack(
            [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)], axis=-1
        )
        jacobian = np.tile(np.eye(6), (*pose.shape[:-1], 1, 1))
        jacobian[..., 0, 0], jacobian[..., 0, 1] = -np.sin(angle) / radius, np.cos(angle) / radius
        jacobian[..., 1, 0], jacobian[..., 1, 1] = np.cos(angle), np.sin(angle)
        # Going round the axis turns the local frame under a tool that itself does not turn.
        jacobian[..., 3:, :2] = -axis_in_body[..., :, None] * jacobian[..., None, 0, :2]
        return jacobian


def _polar(pose: Array) -> tuple[Array, Array]:
    radius = np.hypot(pose[..., 0], pose[..., 1])
    if (radius < 1e-12).any():
        raise InputError(
            f"a pose on the cylinder's axis has no angle: expected r > 0, got r = {radius.min():g}"
        )
    return np.arctan2(pose[..., 1], pose[..., 0]), radius


def _turn_about_z(quaternion: Array, angle: Array) -> Array:
    x, y, z, w = np.moveaxis(quaternion, -1, 0)
    c, s = np.cos(angle / 2), np.sin(angle / 2)
    return np.stack([c * x - s * y, c * y + s * x, c * z + s * w, c * w - s * z], axis=-1)
