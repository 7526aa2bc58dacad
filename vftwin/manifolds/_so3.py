"""Rotations, as unit quaternions."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import Quaternion
from vftwin.manifolds._arrays import unit_rows
from vftwin.manifolds._round import RoundManifold


@kernel
def _multiply(a: Quaternion, b: Quaternion) -> Quaternion:
    """The product a b, scaled to length one."""
    x = a[3] * b[0] + a[0] * b[3] + (a[1] * b[2] - a[2] * b[1])
    y = a[3] * b[1] + a[1] * b[3] + (a[2] * b[0] - a[0] * b[2])
    z = a[3] * b[2] + a[2] * b[3] + (a[0] * b[1] - a[1] * b[0])
    w = a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]
    scale = 1.0 / math.sqrt(x * x + y * y + z * z + w * w)
    return x * scale, y * scale, z * scale, w * scale


@kernel
def _between(base: Array, point: Array, n: int) -> Quaternion:
    """base⁻¹ point of row n, the short way round."""
    x, y, z, w = _multiply(
        (-base[n, 0], -base[n, 1], -base[n, 2], base[n, 3]),
        (point[n, 0], point[n, 1], point[n, 2], point[n, 3]),
    )
    return (-x, -y, -z, -w) if w < 0.0 else (x, y, z, w)


@kernel
def _exp(base: Array, tangent: Array, point: Array) -> None:
    for n in range(base.shape[0]):
        x, y, z = tangent[n, 0], tangent[n, 1], tangent[n, 2]
        angle = math.sqrt(x * x + y * y + z * z)
        scale = math.sin(0.5 * angle) / angle if angle > 0.0 else 0.5
        point[n, 0], point[n, 1], point[n, 2], point[n, 3] = _multiply(
            (base[n, 0], base[n, 1], base[n, 2], base[n, 3]),
            (scale * x, scale * y, scale * z, math.cos(0.5 * angle)),
        )


@kernel
def _log(base: Array, point: Array, tangent: Array) -> None:
    for n in range(base.shape[0]):
        x, y, z, w = _between(base, point, n)
        sine = math.sqrt(x * x + y * y + z * z)
        scale = 2.0 * math.atan(sine / abs(w)) / sine if sine > 0.0 else 2.0
        tangent[n, 0], tangent[n, 1], tangent[n, 2] = scale * x, scale * y, scale * z


@kernel
def _transport_matrix(base: Array, point: Array, matrix: Array) -> None:
    # Rodrigues' formula for minus half the step, whose sine and cosine the quaternion holds.
    for n in range(base.shape[0]):
        x, y, z, w = _between(base, point, n)
        c = 1.0 / (1.0 + w)
        matrix[n, 0, 0], matrix[n, 1, 1] = w + c * x * x, w + c * y * y
        matrix[n, 2, 2] = w + c * z * z
        matrix[n, 0, 1], matrix[n, 1, 0] = c * x * y + z, c * x * y - z
        matrix[n, 1, 2], matrix[n, 2, 1] = c * y * z + x, c * y * z - x
        matrix[n, 2, 0], matrix[n, 0, 2] = c * z * x + y, c * z * x - y


class SO3(RoundManifold):
    """Rotations. A point is a unit quaternion `qx qy qz qw`; q and −q are the same point.

    A tangent vector is a rotation vector in the body frame, in radians of the whole angle:
    Exp_q(v) = q exp(v). Parallel transport over a step v turns a vector by −v/2.
    """

    dim = 3
    point_size = 4
    _radius = 2.0
    _exp = staticmethod(_exp)
    _log = staticmethod(_log)
    _transport_matrix = staticmethod(_transport_matrix)

    def normalize(self, points: Array) -> Array:
        """Unit quaternions, each with the sign that lies nearer to the one before."""
        quaternions = unit_rows(points, "quaternion")
        alignment = np.einsum("ij,ij->i", quaternions[:-1], quaternions[1:])
        quaternions[1:] *= np.copysign(1.0, alignment).cumprod()[:, None]
        return quaternions
