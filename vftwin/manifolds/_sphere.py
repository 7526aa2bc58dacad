"""The unit sphere S²."""

import math

import numpy as np
from numpy.typing import ArrayLike

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import Vector, dot
from vftwin.manifolds._arrays import as_rows, as_vectors, unit_rows
from vftwin.manifolds._round import RoundManifold


@kernel
def _frame(points: Array, n: int) -> tuple[Vector, Vector, Vector]:
    """The two tangent axes at row n, and the point itself."""
    x, y, z = points[n, 0], points[n, 1], points[n, 2]
    squared = x * x + y * y
    if squared < 1e-200:
        return (1.0, 0.0, 0.0), (0.0, z, 0.0), (0.0, 0.0, z)
    c = (1.0 - z) / squared if z < 0.0 else 1.0 / (1.0 + z)  # Equal, but for cancellation.
    return (1.0 - c * x * x, -c * x * y, -x), (-c * x * y, 1.0 - c * y * y, -y), (x, y, z)


@kernel
def _bearing(frame: tuple[Vector, Vector, Vector], point: Vector) -> Vector:
    """The unit direction to `point` in the frame's tangent axes, and the angle to it."""
    a, b = dot(frame[0], point), dot(frame[1], point)
    sine = math.sqrt(a * a + b * b)
    angle = math.atan2(sine, dot(frame[2], point))
    return (a / sine, b / sine, angle) if sine > 0.0 else (1.0, 0.0, angle)


@kernel
def _exp(base: Array, tangent: Array, point: Array) -> None:
    for n in range(base.shape[0]):
        first, second, normal = _frame(base, n)
        a, b = tangent[n, 0], tangent[n, 1]
        angle = math.sqrt(a * a + b * b)
        scale = math.sin(angle) / angle if angle > 0.0 else 1.0
        squared = 0.0
        for i in range(3):
            point[n, i] = math.cos(angle) * normal[i] + scale * (a * first[i] + b * second[i])
            squared += point[n, i] ** 2
        for i in range(3):
            point[n, i] /= math.sqrt(squared)


@kernel
def _log(base: Array, point: Array, tangent: Array) -> None:
    for n in range(base.shape[0]):
        a, b, angle = _bearing(_frame(base, n), (point[n, 0], point[n, 1], point[n, 2]))
        tangent[n, 0], tangent[n, 1] = angle * a, angle * b


@kernel
def _transport_matrix(base: Array, point: Array, matrix: Array) -> None:
    # The great circle's pole is tangent at both ends and does not move, which fixes the turn.
    for n in range(base.shape[0]):
        start, end = _frame(base, n), _frame(point, n)
        a, b, _ = _bearing(start, end[2])
        pole_first = a * dot(start[1], end[0]) - b * dot(start[0], end[0])
        pole_second = a * dot(start[1], end[1]) - b * dot(start[0], end[1])
        cosine, sine = a * pole_second - b * pole_first, -a * pole_first - b * pole_second
        matrix[n, 0, 0], matrix[n, 0, 1] = cosine, -sine
        matrix[n, 1, 0], matrix[n, 1, 1] = sine, cosine


@kernel
def _basis(points: Array, basis: Array) -> None:
    for n in range(points.shape[0]):
        first, second, _ = _frame(points, n)
        for i in range(3):
            basis[n, i, 0], basis[n, i, 1] = first[i], second[i]


class Sphere(RoundManifold):
    """The unit sphere. A point is a unit 3-vector; a tangent vector is two angles in `basis`."""

    dim = 2
    point_size = 3
    _radius = 1.0
    _exp = staticmethod(_exp)
    _log = staticmethod(_log)
    _transport_matrix = staticmethod(_transport_matrix)

    def basis(self, point: ArrayLike) -> Array:
        """The tangent axes as columns, (..., 3, 2): `basis(p) @ v` is the vector v in space.

        They are the x and y axes, carried from the north pole (0, 0, 1) down the meridian to
        `point`. They vary smoothly everywhere but at the south pole, where they are x and −y.
        """
        point = as_vectors(point, 3, "point")
        basis = np.empty((*point.shape, 2))
        _basis(as_rows(point, point.shape[:-1]), basis.reshape(-1, 3, 2))
        return basis

    def normalize(self, points: Array) -> Array:
        return unit_rows(points, "vector")
