"""Minimises the paper's cost over the poses."""

from typing import NamedTuple

import numpy as np

from vftwin._types import Array
from vftwin.lqt._banded import Factorization
from vftwin.lqt._path import Path
from vftwin.lqt._problem import Problem
from vftwin.manifolds import Euclidean

EPSILON = float(np.finfo(np.float64).eps)
STEP_TOLERANCE = 1e-7  # Of the path's length.
COST_TOLERANCE = 1e-11


class Solution(NamedTuple):
    path: Path
    covariance: Array
    iterations: int
    converged: bool


def solve(problem: Problem, max_iterations: int) -> Solution:
    path = Path(problem, problem.piecewise_geodesic())
    if isinstance(problem.manifold, Euclidean) and problem.manifold.antipodal_distance == np.inf:
        factorization = Factorization(path.transported_rows())
        return Solution(path.moved(factorization.solve()[0]), factorization.covariances(), 1, True)
    path, iterations, converged = _descend(path, max_iterations)
    covariance = Factorization(path.transported_rows()).covariances()
    return Solution(path, covariance, iterations, converged)


def _descend(path: Path, max_iterations: int) -> tuple[Path, int, bool]:
    resolution = 4 * EPSILON * np.abs(path.poses).max()
    floor = resolution**2 * path.weights.sum() * len(path.poses)
    small_step = STEP_TOLERANCE * np.abs(path.chords).sum() + resolution
    for iteration in range(1, max_iterations + 1):
        step, decrease = Factorization(path.exact_rows()).solve()
        if not np.isfinite(decrease):
            break
        if decrease <= COST_TOLERANCE * path.cost or np.abs(step).max() <= small_step:
            return path.moved(step), iteration, True
        noise = floor + np.sqrt(floor * path.cost)
        for _ in range(30):
            trial = path.moved(step)
            if trial.cost <= path.cost + noise:
                path = trial
                break
            step = step / 2
        else:
            break
    return path, iteration, False
