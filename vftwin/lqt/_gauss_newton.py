"""Minimises the paper's cost over the poses, by Gauss-Newton from the piecewise geodesic."""

import math
from typing import NamedTuple

import numpy as np

from vftwin._types import Array
from vftwin.lqt._banded import Factorization
from vftwin.lqt._path import Path
from vftwin.lqt._problem import Problem
from vftwin.manifolds import Euclidean
from vftwin.manifolds._product import factors_of

STEP_TOLERANCE = 1e-6  # Of the path's length. The step that meets it is still taken.
COST_TOLERANCE = 1e-11  # Of J; it counts only once the steps have stopped shrinking quickly.
HALVINGS = 30
ROUNDING = 4 * float(np.finfo(np.float64).eps)


class Solution(NamedTuple):
    path: Path
    covariance: Array
    iterations: int
    converged: bool


def solve(problem: Problem, max_iterations: int) -> Solution:
    """The path of least cost, with the covariance that the paper defines for it."""
    path = Path(problem, problem.piecewise_geodesic())
    if type(problem.manifold) is Euclidean:
        factorization = Factorization(path.transported_rows())
        step, _ = factorization.solve()
        return Solution(path.moved(step), factorization.covariances(), 1, True)
    path, iterations, converged = _descend(path, max_iterations)
    covariance = Factorization(path.transported_rows()).covariances()
    return Solution(path, covariance, iterations, converged)


def _descend(path: Path, max_iterations: int) -> tuple[Path, int, bool]:
    resolution = _resolution(path)
    small_step = STEP_TOLERANCE * _lengths(path) + resolution
    # What rounding the poses to floats costs: much, with a huge R or tiny variances.
    stiffness = path.weights * len(path.poses) + (path.problem.whiteners**2).sum(axis=(0, 1))
    rounding_cost = float(resolution**2 @ stiffness)
    previous_size = math.inf
    for iteration in range(1, max_iterations + 1):
        step, decrease = Factorization(path.exact_rows()).solve()
        if not math.isfinite(decrease):
            break
        size = np.abs(step / small_step).max()
        if size <= 1.0 or (size > previous_size / 2 and decrease <= COST_TOLERANCE * path.cost):
            return path.moved(step), iteration, True
        noise = rounding_cost + math.sqrt(rounding_cost * path.cost) + ROUNDING * path.cost
        better = _line_search(path, step, path.cost + noise)
        if better is None:
            break
        path, previous_size = better, size
    return path, iteration, False


def _line_search(path: Path, step: Array, ceiling: float) -> Path | None:
    for _ in range(HALVINGS):
        trial = path.moved(step)
        if trial.cost <= ceiling:
            return trial
        step = step / 2
    return None


def _resolution(path: Path) -> Array:
    """How finely floats resolve the poses: for each tangent axis, that of its factor."""
    resolution = np.empty(path.problem.manifold.dim)
    for _, point, tangent in factors_of(path.problem.manifold):
        resolution[tangent] = ROUNDING * np.abs(path.poses[:, point]).max() + 1e-100
    return resolution


def _lengths(path: Path) -> Array:
    """Roughly how long the path is: for each tangent axis, within its factor and so in its unit."""
    lengths = np.empty(path.problem.manifold.dim)
    for _, _, tangent in factors_of(path.problem.manifold):
        lengths[tangent] = np.abs(path.chords[:, tangent]).sum()
    return lengths
