"""Products of manifolds, and the pose as one of them."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.manifolds._arrays import as_vectors
from vftwin.manifolds._euclidean import Euclidean
from vftwin.manifolds._manifold import Manifold
from vftwin.manifolds._so3 import SO3

if TYPE_CHECKING:
    from spatialmath import SE3


class Factor(NamedTuple):
    """A manifold, and where its numbers stand in a point and a tangent vector of a product."""

    manifold: Manifold
    point: slice
    tangent: slice


def factors_of(manifold: Manifold) -> list[Factor]:
    """The factors of a product, none of them a product; any other manifold is its only factor."""
    if isinstance(manifold, Product):
        return manifold._factors
    return [Factor(manifold, slice(0, manifold.point_size), slice(0, manifold.dim))]


def check_manifold(manifold: Manifold) -> None:
    """Refuse anything but an instance of `Manifold` that knows its sizes."""
    if not isinstance(manifold, Manifold):
        raise InputError(f"expected an instance of Manifold, such as Pose(), got {manifold!r}")
    for size in ("dim", "point_size"):
        if not hasattr(manifold, size):
            raise InputError(f"{type(manifold).__name__} must set the attribute '{size}'")


class Product(Manifold):
    """M₁ × M₂ × …: points and tangent vectors are those of the factors, one after another."""

    def __init__(self, *manifolds: Manifold) -> None:
        if not manifolds:
            raise InputError("a Product needs at least one manifold, got none")
        self.dim = self.point_size = 0
        self._factors: list[Factor] = []
        for manifold in manifolds:
            check_manifold(manifold)
            for factor, _, _ in factors_of(manifold):
                point = slice(self.point_size, self.point_size + factor.point_size)
                tangent = slice(self.dim, self.dim + factor.dim)
                self._factors.append(Factor(factor, point, tangent))
                self.point_size, self.dim = point.stop, tangent.stop

    def exp(self, base: ArrayLike, tangent: ArrayLike) -> Array:
        base = as_vectors(base, self.point_size, "base")
        tangent = as_vectors(tangent, self.dim, "tangent")
        parts = [m.exp(base[..., p], tangent[..., t]) for m, p, t in self._factors]
        return np.concatenate(parts, axis=-1)

    def log(self, base: ArrayLike, point: ArrayLike) -> Array:
        base, point = self._points(base, point)
        parts = [m.log(base[..., p], point[..., p]) for m, p, _ in self._factors]
        return np.concatenate(parts, axis=-1)

    def transport(self, base: ArrayLike, point: ArrayLike, tangent: ArrayLike) -> Array:
        base, point = self._points(base, point)
        tangent = as_vectors(tangent, self.dim, "tangent")
        parts = [
            m.transport(base[..., p], point[..., p], tangent[..., t]) for m, p, t in self._factors
        ]
        return np.concatenate(parts, axis=-1)

    def transport_matrix(self, base: ArrayLike, point: ArrayLike) -> Array:
        base, point = self._points(base, point)
        matrix = np.zeros((*base.shape[:-1], self.dim, self.dim))
        for m, p, t in self._factors:
            matrix[..., t, t] = m.transport_matrix(base[..., p], point[..., p])
        return matrix

    def log_jacobians(self, base: ArrayLike, point: ArrayLike) -> tuple[Array, Array]:
        base, point = self._points(base, point)
        by_base, by_point = np.zeros((2, *base.shape[:-1], self.dim, self.dim))
        for m, p, t in self._factors:
            by_base[..., t, t], by_point[..., t, t] = m.log_jacobians(base[..., p], point[..., p])
        return by_base, by_point

    def normalize(self, points: Array) -> Array:
        return np.concatenate([m.normalize(points[:, p]) for m, p, _ in self._factors], axis=-1)

    def __repr__(self) -> str:
        if type(self) is not Product:
            return super().__repr__()
        return f"Product({', '.join(repr(factor.manifold) for factor in self._factors)})"


class Pose(Product):
    """R³ × SO(3), not SE(3): the position moves in straight lines whatever the rotation does.

    A point is `x y z qx qy qz qw`, and a spatialmath `SE3` is accepted in its place. A tangent
    vector is a translation in the base frame, then a rotation vector in the body frame.
    """

    def __init__(self) -> None:
        super().__init__(Euclidean(3), SO3())

    def to_se3(self, points: ArrayLike) -> "SE3":
        """One pose, or a table of them, as one spatialmath `SE3`."""
        from scipy.spatial.transform import Rotation
        from spatialmath import SE3

        rows = self.normalize(as_vectors(points, 7, "points").reshape(-1, 7))
        matrices = np.tile(np.eye(4), (len(rows), 1, 1))
        matrices[:, :3, :3] = Rotation.from_quat(rows[:, 3:]).as_matrix()
        matrices[:, :3, 3] = rows[:, :3]
        return SE3(list(matrices), check=False)
