"""What the sphere and the rotations share: a constant positive curvature."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin.manifolds._arrays import as_rows, as_vectors, batch_shape
from vftwin.manifolds._manifold import Manifold

# Reads row i of two tables, and writes row i of the third array.
RowKernel = Callable[[Array, Array, Array], None]


class RoundManifold(Manifold):
    """A space of sectional curvature 1/radius², whose maps are three compiled kernels."""

    antipodal_distance = math.pi
    _radius: float
    _exp: RowKernel
    _log: RowKernel
    _transport_matrix: RowKernel

    def exp(self, base: ArrayLike, tangent: ArrayLike) -> Array:
        base = as_vectors(base, self.point_size, "base")
        return _run(self._exp, base, as_vectors(tangent, self.dim, "tangent"), self.point_size)

    def log(self, base: ArrayLike, point: ArrayLike) -> Array:
        return _run(self._log, *self._points(base, point), self.dim)

    def transport(self, base: ArrayLike, point: ArrayLike, tangent: ArrayLike) -> Array:
        matrix = self.transport_matrix(base, point)
        tangent = as_vectors(tangent, self.dim, "tangent")
        batch_shape(matrix[..., 0], tangent)
        return np.einsum("...ij,...j->...i", matrix, tangent)

    def transport_matrix(self, base: ArrayLike, point: ArrayLike) -> Array:
        return _run(self._transport_matrix, *self._points(base, point), self.dim, self.dim)

    def log_jacobians(self, base: ArrayLike, point: ArrayLike) -> tuple[Array, Array]:
        """Closed forms, from the Jacobi fields of a space of constant curvature.

        With φ = distance/radius, and P∥, P⊥ the projections along and across the geodesic:
        ∂/∂base = −(P∥ + φ cot φ P⊥) and ∂/∂point = (P∥ + φ/sin φ P⊥) Γ_{point→base}.
        """
        base, point = self._points(base, point)
        batch, dim = base.shape[:-1], self.dim
        base, point = as_rows(base, batch), as_rows(point, batch)
        logs = np.empty((len(base), dim))
        transports, by_base, by_point = np.empty((3, len(base), dim, dim))
        self._log(base, point, logs)
        self._transport_matrix(base, point, transports)
        _jacobi_fields(logs, transports, self._radius, by_base, by_point)
        return by_base.reshape(*batch, dim, dim), by_point.reshape(*batch, dim, dim)


def _run(row_kernel: RowKernel, first: Array, second: Array, *shape: int) -> Array:
    batch = batch_shape(first, second)
    first, second = as_rows(first, batch), as_rows(second, batch)
    result = np.empty((len(first), *shape))
    row_kernel(first, second, result)
    return result if len(batch) == 1 else result.reshape(*batch, *shape)


@kernel
def _jacobi_fields(
    logs: Array, transports: Array, radius: float, by_base: Array, by_point: Array
) -> None:
    count, dim = logs.shape
    for n in range(count):
        squared = 0.0
        for i in range(dim):
            squared += logs[n, i] ** 2
        angle = math.sqrt(squared) / radius
        spread = angle / math.sin(angle) if angle > 0.0 else 1.0
        bend = spread * math.cos(angle)
        per_squared = 1.0 / squared if squared > 1e-200 else 0.0
        for j in range(dim):
            along_base = logs[n, j] * per_squared
            along_point = 0.0
            for i in range(dim):
                along_point += transports[n, j, i] * logs[n, i] * per_squared
            for i in range(dim):
                by_base[n, i, j] = (bend - 1.0) * logs[n, i] * along_base
                by_point[n, i, j] = (
                    spread * transports[n, j, i] + (1.0 - spread) * logs[n, i] * along_point
                )
            by_base[n, j, j] -= bend
