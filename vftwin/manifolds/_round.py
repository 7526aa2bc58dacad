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
        transports = self.transport_matrix(base, point)
        jacobians = np.empty((2, *transports.shape))
        _jacobi_fields(
            self.log(base, point).reshape(-1, self.dim),
            transports.reshape(-1, self.dim, self.dim),
            self._radius,
            jacobians.reshape(2, -1, self.dim, self.dim),
        )
        return jacobians[0], jacobians[1]


def _run(row_kernel: RowKernel, first: Array, second: Array, *shape: int) -> Array:
    batch = batch_shape(first, second)
    result = np.empty((*batch, *shape))
    row_kernel(as_rows(first, batch), as_rows(second, batch), result.reshape(-1, *shape))
    return result


@kernel
def _jacobi_fields(logs: Array, transports: Array, radius: float, jacobians: Array) -> None:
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
                jacobians[0, n, i, j] = (bend - 1.0) * logs[n, i] * along_base
                jacobians[1, n, i, j] = (
                    spread * transports[n, j, i] + (1.0 - spread) * logs[n, i] * along_point
                )
            jacobians[0, n, j, j] -= bend
