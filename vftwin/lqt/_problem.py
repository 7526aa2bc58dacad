"""The tracking problem that every solver is given."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vftwin._types import Array
from vftwin.manifolds import Manifold
from vftwin.manifolds._product import Factor, factors_of


@dataclass(frozen=True)
class Problem:
    """Minimise J = Σⱼ |Wⱼ Log_{μⱼ}(x_{*(j)})|² + Σₖ uₖᵀ R uₖ over K poses.

    Attributes:
        manifold: Where the poses live.
        means: μⱼ, (J, point size).
        whiteners: Wⱼ with WⱼᵀWⱼ = Σⱼ⁻¹, (J, d, d). An infinite variance is a row of zeros.
        known: Whether a via point's variance along each tangent axis is finite, (J, d).
        via_steps: *(j), strictly increasing, (J,).
        steps: K.
        control_cost: The diagonal of R, (d,).
        fixed_start: Whether the path leaves from μ₁, at rest.
    """

    manifold: Manifold
    means: Array
    whiteners: Array
    known: NDArray[np.bool_]
    via_steps: NDArray[np.intp]
    steps: int
    control_cost: Array
    fixed_start: bool

    @property
    def dt(self) -> float:
        return 1.0 / (self.steps - 1)

    def via_errors(self, path: Array) -> Array:
        """Wⱼ Log_{μⱼ}(x_{*(j)}), (J, d)."""
        at_vias = path.take(self.via_steps, axis=0)
        return apply(self.whiteners, self.manifold.log(self.means, at_vias))

    def independent_parts(self) -> list[tuple[Factor, "Problem"]]:
        """One problem for each factor of a product, unless a covariance couples them."""
        factors = factors_of(self.manifold)
        if any(self.whiteners[:, t, : t.start].any() for _, _, t in factors[1:]):
            return [(Factor(self.manifold, slice(None), slice(None)), self)]
        return [(factor, self._restricted_to(factor)) for factor in factors]

    def piecewise_geodesic(self) -> Array:
        """The shortest path through the via points, which winds the way that they do."""
        parts = []
        for manifold, point, tangent in factors_of(self.manifold):
            given = self.known[:, tangent].any(axis=1)
            knots, means = self.via_steps[given], self.means[given, point]
            if self.fixed_start:
                later = knots > 1
                later[0] = False
                knots = np.concatenate([[1], knots[later]])
                means = np.concatenate([means[:1], means[later]])
            place = np.interp(np.arange(self.steps), knots, np.arange(len(knots)))
            parts.append(interpolate(manifold, means, place))
        return np.concatenate(parts, axis=1)

    def _restricted_to(self, factor: Factor) -> "Problem":
        manifold, point, tangent = factor
        return Problem(
            manifold,
            self.means[:, point].copy(),
            self.whiteners[:, tangent, tangent],
            self.known[:, tangent],
            self.via_steps,
            self.steps,
            self.control_cost[tangent],
            self.fixed_start,
        )


def apply(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return np.einsum("nij,nj->ni", matrices, vectors)


def interpolate(manifold: Manifold, points: Array, place: Array) -> Array:
    """Points at fractional row numbers, along the geodesics between rows."""
    before = place.astype(np.intp)
    start, end = points.take(before, axis=0), points.take(before + 1, axis=0, mode="clip")
    return manifold.exp(start, (place - before)[:, None] * manifold.log(start, end))
