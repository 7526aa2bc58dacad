"""The paper's Algorithm 1, written to be read beside it. It costs K³."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import cho_solve, cholesky, solve_triangular

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.lqt._checks import make_problem, whole_number
from vftwin.lqt._problem import Problem
from vftwin.lqt._result import LqtFit, vetted
from vftwin.manifolds import Manifold
from vftwin.manifolds._product import check_manifold

MAX_UNKNOWNS = 4000
THRESHOLD = 1e-6  # On |ε|, relative to |u|.


def fit_lqt_algorithm1(
    manifold: Manifold,
    means: ArrayLike,
    covariances: ArrayLike,
    steps: int = 100,
    control_cost: ArrayLike = 1e-4,
    times: ArrayLike | None = None,
    *,
    max_iterations: int = 200,
) -> LqtFit:
    """The reference for `fit_lqt`: the same problem, solved over the controls as in the paper.

    The start is fixed, and `steps` times the manifold's dimension may not exceed 4000. The search
    starts from u = 0, so a path that turns further than 180° may wind the wrong way. Its step is
    approximate on a curved manifold; it has converged when that step no longer lowers the cost.
    The arguments are those of `fit_lqt`.
    """
    check_manifold(manifold)
    limit = MAX_UNKNOWNS // manifold.dim
    problem = make_problem(manifold, means, covariances, steps, control_cost, times, "fixed", limit)
    max_iterations = whole_number(max_iterations, "max_iterations", 1, 10**6)
    R = np.tile(problem.control_cost, steps - 1)
    u = np.zeros((steps - 1, manifold.dim))
    x, velocity = rollout(problem, u)
    iterations, converged = 0, False
    while True:
        S = control_matrix(problem, x)
        to_via = manifold.transport_matrix(x[problem.via_steps], problem.means)
        A = (problem.whiteners @ to_via @ S[problem.via_steps]).reshape(-1, u.size)  # Σ^-½ Γ S'
        L = factorize(A.T @ A + np.diag(R))
        if converged or iterations == max_iterations:
            break
        gradient = A.T @ problem.via_errors(x).ravel() + R * u.ravel()
        epsilon = -cho_solve((L, True), gradient).reshape(u.shape)
        epsilon = line_search(problem, x, u, epsilon)
        u = u + epsilon
        x, velocity = rollout(problem, u)
        iterations += 1
        converged = bool(np.linalg.norm(epsilon) <= THRESHOLD * np.linalg.norm(u))
    V = solve_triangular(L, S.reshape(-1, u.size).T, lower=True).T.reshape(S.shape)
    covariance = V @ V.swapaxes(1, 2)
    J = cost(problem, x, u)
    return vetted(
        LqtFit(manifold, x, covariance, velocity, u, problem.via_steps, J, iterations, converged)
    )


def rollout(problem: Problem, u: Array) -> tuple[Array, Array]:
    """xₖ₊₁ = Exp_{xₖ}(ẋₖ Δt) and ẋₖ₊₁ = Γ_{xₖ→xₖ₊₁}(ẋₖ + uₖ Δt), from the first mean at rest."""
    manifold, dt = problem.manifold, problem.dt
    x, velocity = [problem.means[:1]], [np.zeros((1, manifold.dim))]
    for command in u:
        x.append(manifold.exp(x[-1], velocity[-1] * dt))
        velocity.append(manifold.transport(x[-2], x[-1], velocity[-1] + command * dt))
    return np.concatenate(x), np.concatenate(velocity)


def cost(problem: Problem, x: Array, u: Array) -> float:
    """J(u), given the rollout x of u."""
    return float((problem.via_errors(x) ** 2).sum() + (problem.control_cost * u**2).sum())


def control_matrix(problem: Problem, x: Array) -> Array:
    """Sᵘ, whose block (k, i) is (k − i − 1) Δt² Γ_{xᵢ→xₖ} for i < k, as (K, d, (K − 1) d)."""
    steps, dim = problem.steps, problem.manifold.dim
    one_step = problem.manifold.transport_matrix(x[:-1], x[1:])
    S = np.zeros((steps, dim, steps - 1, dim))
    transports = np.tile(np.eye(dim), (steps, 1, 1))
    for k in range(1, steps):
        transports[:k] = one_step[k - 1] @ transports[:k]
        levers = (k - 1 - np.arange(k)) * problem.dt**2
        S[k, :, :k] = (levers[:, None, None] * transports[:k]).swapaxes(0, 1)
    return S.reshape(steps, dim, -1)


def factorize(hessian: Array) -> Array:
    """L with L Lᵀ = `hessian`."""
    try:
        return cholesky(hessian, lower=True)
    except (np.linalg.LinAlgError, ValueError):
        raise InputError(
            "Algorithm 1 cannot factorise its matrix: control_cost is too small beside the via "
            "points' precisions. Raise it, or use fit_lqt"
        ) from None


def line_search(problem: Problem, x: Array, u: Array, epsilon: Array) -> Array:
    """The first of ε, ε/2, ε/4, … that lowers the cost, or zero."""
    to_beat = cost(problem, x, u)
    for _ in range(12):
        if cost(problem, rollout(problem, u + epsilon)[0], u + epsilon) < to_beat:
            return epsilon
        epsilon = epsilon / 2
    return np.zeros_like(epsilon)
