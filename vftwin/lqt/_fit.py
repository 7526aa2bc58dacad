"""The fit."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vftwin.lqt._checks import check_exp_undoes_log, make_problem, whole_number
from vftwin.lqt._gauss_newton import solve
from vftwin.lqt._problem import Problem
from vftwin.lqt._result import LqtFit, vetted
from vftwin.manifolds import Manifold


def fit_lqt(
    manifold: Manifold,
    means: ArrayLike,
    covariances: ArrayLike,
    steps: int = 100,
    control_cost: ArrayLike = 1e-4,
    times: ArrayLike | None = None,
    start: Literal["fixed", "free"] = "fixed",
    *,
    max_iterations: int = 200,
) -> LqtFit:
    """Fit a smooth path through via points, with a covariance at every step.

    The path is that of a double integrator on the manifold, with Δt = 1/(steps − 1), that
    minimises

        J = Σⱼ Log_{μⱼ}(x_{*(j)})ᵀ Σⱼ⁻¹ Log_{μⱼ}(x_{*(j)}) + Σₖ uₖᵀ R uₖ

    (Mühlbauer et al., "Learning Geometry-Aware Virtual Fixtures From Sparse Demonstrations").
    Time and memory are linear in `steps`.

    Args:
        manifold: Where the path lives.
        means: The via points μⱼ, one in each row; at least 2 and at most `steps` − 2. On `Pose`
            and `SO3`, spatialmath's objects will do.
        covariances: Σⱼ in the tangent space at μⱼ: one variance, one (d, d) matrix, or a matrix
            for each via point. An infinite variance leaves its axis free. With all three
            rotational variances infinite a via point is position-only: its quaternion is ignored,
            and may be NaN.
        steps: K, from 4 to 100,000. J sums over the steps, so R weighs more when they are many.
        control_cost: R, as one number or one for each tangent axis.
        times: When each via point is passed, increasing within [0, 1]; evenly spaced by default.
            Via point j belongs to step *(j) = round(tⱼ (steps − 1)).
        start: "fixed" leaves from the first mean at rest, as in the paper. "free" also optimises
            the first pose and velocity.
        max_iterations: When to give up, with `converged` false and a `RuntimeWarning`.

    Raises:
        InputError: If an argument is wrong, or two neighbouring via points are antipodal.
    """
    problem = make_problem(manifold, means, covariances, steps, control_cost, times, start)
    check_exp_undoes_log(manifold, problem.means)
    return vetted(fit_problem(problem, whole_number(max_iterations, "max_iterations", 1, 10**6)))


def fit_problem(problem: Problem, max_iterations: int) -> LqtFit:
    """Solve the problem's independent parts, and put them side by side."""
    steps, dim = problem.steps, problem.manifold.dim
    covariance = np.zeros((steps, dim, dim))
    solutions = []
    for factor, part in problem.independent_parts():
        solutions.append(solve(part, max_iterations))
        covariance[:, factor.tangent, factor.tangent] = solutions[-1].covariance
    paths = [solution.path for solution in solutions]
    return LqtFit(
        manifold=problem.manifold,
        mean=np.concatenate([path.poses for path in paths], axis=1),
        covariance=covariance,
        velocity=np.concatenate([path.velocities() for path in paths], axis=1),
        control=np.concatenate([path.controls() for path in paths], axis=1),
        via_steps=problem.via_steps,
        cost=sum(path.cost for path in paths),
        iterations=max(solution.iterations for solution in solutions),
        converged=all(solution.converged for solution in solutions),
    )
