"""What the solvers need to know about a space."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vftwin._types import Array
from vftwin.manifolds._arrays import as_vectors, batch_shape

_ON_ARRAYS = {"exp", "log", "transport", "transport_matrix", "log_jacobians", "normalize"}


class Manifold(ABC):
    """A Riemannian manifold. A subclass sets two sizes and writes `exp`, `log` and `transport`.

    A point is `point_size` numbers. A tangent vector is `dim` coordinates in an *orthonormal*
    basis at its point, so that its length is its Euclidean norm. Methods work on the last axis
    and keep the leading ones. The built-in manifolds broadcast those; vftwin itself always calls
    a subclass with float tables of equal length, (n, point_size) and (n, dim).

    Attributes:
        dim: Size of a tangent vector.
        point_size: Size of a point.
        antipodal_distance: The distance at which the shortest way between two points stops
            being unique, if there is one. Neighbouring via points so far apart are refused.
    """

    dim: int
    point_size: int
    antipodal_distance: float = math.inf

    def __init_subclass__(cls, **options: Any) -> None:
        """A user's methods get copies and give copies, so they may work in place."""
        super().__init_subclass__(**options)
        if not cls.__module__.startswith("vftwin."):
            for name in _ON_ARRAYS & vars(cls).keys():
                if inspect.isfunction(method := vars(cls)[name]):
                    setattr(cls, name, _with_copies(method))

    @abstractmethod
    def exp(self, base: ArrayLike, tangent: ArrayLike) -> Array:
        """Exp_base(tangent): where the geodesic with this initial velocity is after unit time."""

    @abstractmethod
    def log(self, base: ArrayLike, point: ArrayLike) -> Array:
        """Log_base(point): the shortest tangent vector at `base` that `exp` takes to `point`."""

    @abstractmethod
    def transport(self, base: ArrayLike, point: ArrayLike, tangent: ArrayLike) -> Array:
        """Γ_{base→point} tangent: Levi-Civita parallel transport along the shortest geodesic."""

    def transport_matrix(self, base: ArrayLike, point: ArrayLike) -> Array:
        """Γ_{base→point} as an orthogonal matrix, (..., dim, dim)."""
        base, point = self._points(base, point)
        columns = [
            self.transport(base, point, np.tile(axis, (*base.shape[:-1], 1)))
            for axis in np.eye(self.dim)
        ]
        return np.stack(columns, axis=-1)

    def log_jacobians(self, base: ArrayLike, point: ArrayLike) -> tuple[Array, Array]:
        """The derivatives of Log_base(point), by central differences unless overridden.

        Returns:
            Two arrays (..., dim, dim), for a step `exp(base, δ)` and a step `exp(point, δ)`. The
            first is covariant: the logarithm is transported back to `base` before it is compared.
        """
        at, to = self._points(base, point)
        return (
            differentiate(self, lambda moved: self.transport(moved, at, self.log(moved, to)), at),
            differentiate(self, lambda moved: self.log(at, moved), to),
        )

    def normalize(self, points: Array) -> Array:
        """A user's sequence of points, (n, point_size), put exactly on the manifold.

        Raises:
            InputError: If a row stands for no point.
        """
        return points

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _points(self, base: ArrayLike, point: ArrayLike) -> tuple[Array, Array]:
        """Both arguments, checked and of one shape."""
        base = as_vectors(base, self.point_size, "base")
        point = as_vectors(point, self.point_size, "point")
        if base.shape == point.shape:
            return base, point
        shape = (*batch_shape(base, point), self.point_size)
        return np.broadcast_to(base, shape), np.broadcast_to(point, shape)


def _with_copies(method: Callable[..., Any]) -> Callable[..., Any]:
    def copied(value: Any) -> Any:
        return value.copy() if isinstance(value, np.ndarray) else value

    @wraps(method)
    def guarded(*arguments: Any, **named: Any) -> Any:
        result = method(*map(copied, arguments), **named)
        return tuple(map(copied, result)) if isinstance(result, tuple) else copied(result)

    return guarded


def differentiate(manifold: Manifold, function: Callable[[Array], Array], points: Array) -> Array:
    """The Jacobian of a batched, vector-valued function of a point, by central differences."""
    # Long for a difference quotient: between close points the logarithm is almost linear, and it
    # is rounding that a path of many steps amplifies.
    step = 3e-4
    columns = []
    for axis in np.eye(manifold.dim):
        nudge = np.tile(step * axis, (*points.shape[:-1], 1))
        ahead, behind = manifold.exp(points, nudge), manifold.exp(points, -nudge)
        columns.append((function(ahead) - function(behind)) / (2 * step))
    return np.stack(columns, axis=-1)
