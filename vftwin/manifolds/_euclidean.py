"""Flat spaces."""

import math
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.manifolds._arrays import as_vectors, batch_shape
from vftwin.manifolds._manifold import Manifold


class Euclidean(Manifold):
    """Rⁿ. Points and tangent vectors are both `n` numbers."""

    def __init__(self, n: int) -> None:
        if not isinstance(n, Integral) or n < 1:
            raise InputError(f"Euclidean(n) needs a whole number n of at least 1, got {n!r}")
        self.dim = self.point_size = int(n)

    def exp(self, base: ArrayLike, tangent: ArrayLike) -> Array:
        base, tangent = as_vectors(base, self.dim, "base"), as_vectors(tangent, self.dim, "tangent")
        batch_shape(base, tangent)
        return base + tangent

    def log(self, base: ArrayLike, point: ArrayLike) -> Array:
        base, point = self._points(base, point)
        return point - base

    def transport(self, base: ArrayLike, point: ArrayLike, tangent: ArrayLike) -> Array:
        base, _ = self._points(base, point)
        tangent = as_vectors(tangent, self.dim, "tangent")
        return tangent + np.zeros((*batch_shape(base, tangent), 1))

    def transport_matrix(self, base: ArrayLike, point: ArrayLike) -> Array:
        base, _ = self._points(base, point)
        identities = np.eye(self.dim).reshape(1, -1).repeat(base.size // self.dim, axis=0)
        return identities.reshape(*base.shape, self.dim)

    def log_jacobians(self, base: ArrayLike, point: ArrayLike) -> tuple[Array, Array]:
        identities = self.transport_matrix(base, point)
        return -identities, identities

    def __repr__(self) -> str:
        return f"Euclidean({self.dim})"


class Circle(Euclidean):
    """S¹ as one angle in [−π, π): a line, but for the wrap."""

    antipodal_distance = math.pi

    def __init__(self) -> None:
        super().__init__(1)

    def exp(self, base: ArrayLike, tangent: ArrayLike) -> Array:
        return _wrap(super().exp(base, tangent))

    def log(self, base: ArrayLike, point: ArrayLike) -> Array:
        return _wrap(super().log(base, point))

    def __repr__(self) -> str:
        return "Circle()"


def _wrap(angle: Array) -> Array:
    return angle - math.tau * np.floor(angle / math.tau + 0.5)
