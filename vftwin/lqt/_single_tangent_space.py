"""The baseline that the paper compares itself with: a flat fit in one tangent space."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vftwin.lqt._checks import make_problem
from vftwin.lqt._gauss_newton import solve
from vftwin.lqt._path import Path
from vftwin.lqt._result import LqtFit, vetted
from vftwin.manifolds import Euclidean, Manifold


def fit_lqt_single_tangent_space(
    manifold: Manifold,
    means: ArrayLike,
    covariances: ArrayLike,
    steps: int = 100,
    control_cost: ArrayLike = 1e-4,
    times: ArrayLike | None = None,
    start: Literal["fixed", "free"] = "fixed",
) -> LqtFit:
    """Map the via points into the tangent space at the first, fit there, and map the path back.

    This is for comparison only. The logarithm jumps where a via point is half a turn from the
    first, and the path then swings the long way round. The arguments are those of `fit_lqt`, and
    `cost` is the same J, taken on the manifold.
    """
    problem = make_problem(manifold, means, covariances, steps, control_cost, times, start)
    origin = np.tile(problem.means[0], (steps, 1))
    via_origin = origin[: len(problem.means)]
    flat_problem = replace(
        problem,
        manifold=Euclidean(manifold.dim),
        means=manifold.log(via_origin, problem.means),
        whiteners=problem.whiteners @ manifold.transport_matrix(via_origin, problem.means),
    )
    flat = solve(flat_problem, max_iterations=1)
    path = Path(problem, manifold.exp(origin, flat.path.poses))
    outward = manifold.transport_matrix(origin, path.poses)
    return vetted(
        LqtFit(
            manifold=manifold,
            mean=path.poses,
            covariance=outward @ flat.covariance @ outward.swapaxes(1, 2),
            velocity=path.velocities(),
            control=path.controls(),
            via_steps=problem.via_steps,
            cost=path.cost,
            iterations=flat.iterations,
            converged=flat.converged,
        )
    )
