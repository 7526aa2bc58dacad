"""Checks the arguments of a fit, and makes a `Problem` of them."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vftwin._errors import InputError
from vftwin._ours import is_ours
from vftwin._types import Array
from vftwin.lqt._problem import Problem
from vftwin.manifolds import Manifold
from vftwin.manifolds._arrays import as_floats
from vftwin.manifolds._product import check_manifold, factors_of

MAX_STEPS = 100_000
MAX_ENTRIES = 50_000_000  # Of all covariances together; a fit needs about ten times their memory.
# Squares and products of variances, costs and 1/Δt⁴ must stay within a float's range.
SMALLEST, LARGEST = 1e-50, 1e50
# Wide enough to catch half a turn that a file has rounded to four digits.
ANTIPODAL_MARGIN = 5e-4


def make_problem(
    manifold: Manifold,
    means: ArrayLike,
    covariances: ArrayLike,
    steps: int,
    control_cost: ArrayLike,
    times: ArrayLike | None,
    start: str,
    max_steps: int = MAX_STEPS,
) -> Problem:
    """The problem that the arguments of `fit_lqt` describe."""
    check_manifold(manifold)
    if not isinstance(start, str) or start not in ("fixed", "free"):
        raise InputError(f"start must be 'fixed' or 'free', got {start!r}")
    steps = whole_number(steps, "steps", 4, min(max_steps, MAX_ENTRIES // manifold.dim**2))
    means = point_table(manifold, means, "means")
    if len(means) < 2:
        raise InputError(f"expected at least 2 via points, got {len(means)}")
    if len(means) > steps - 2:
        raise InputError(
            f"{steps} steps hold at most {steps - 2} via points, got {len(means)}: "
            f"use at least {len(means) + 2} steps"
        )
    via_steps = _via_steps(times, len(means), steps)
    whiteners, known = _whiteners(covariances, len(means), manifold.dim)
    _check_determined(known, start)
    means = _usable_means(manifold, means, known)
    costs = _control_cost(control_cost, manifold.dim)
    return Problem(manifold, means, whiteners, known, via_steps, steps, costs, start == "fixed")


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    """`value` as an int within its limits."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, got {value!r}")
    if not least <= int(value) <= most:
        raise InputError(f"{name} must be between {least} and {most}, got {value}")
    return int(value)


def point_table(manifold: Manifold, values: ArrayLike, name: str) -> Array:
    """`values` as an array with one point in each row."""
    table = as_floats(values, name)
    if table.ndim != 2 or table.shape[1] != manifold.point_size:
        raise InputError(
            f"{name} must have shape (n, {manifold.point_size}) on {manifold}, got {table.shape}"
        )
    return table


def normalized(manifold: Manifold, table: Array, name: str) -> Array:
    """A table of finite points, put exactly on the manifold."""
    usable = np.abs(table) < LARGEST
    if not usable.all():
        row = np.argmin(usable.all(axis=1))
        raise InputError(
            f"{name}, row {row}: expected finite numbers below {LARGEST:g}, "
            f"got {table[row].tolist()}"
        )
    try:
        return manifold.normalize(table)
    except InputError as error:
        raise InputError(f"{name}, {error}") from None


def unit_times(values: ArrayLike) -> Array:
    """`values` as an array of times in [0, 1]."""
    times = as_floats(values, "times")
    inside = (times >= -1e-12) & (times <= 1 + 1e-12)
    if not inside.all():
        raise InputError(f"times must lie in [0, 1], got {times[~inside][0]:g}")
    return times.clip(0.0, 1.0)


def _via_steps(values: ArrayLike | None, count: int, steps: int) -> NDArray[np.intp]:
    times = np.linspace(0.0, 1.0, count) if values is None else unit_times(values)
    if times.shape != (count,):
        raise InputError(f"times must have shape ({count},), one per via point, got {times.shape}")
    via_steps = np.rint(times * (steps - 1)).astype(np.intp)
    advances = via_steps[1:] > via_steps[:-1]
    if not advances.all():
        j = np.argmin(advances)
        pair = f"times[{j}] = {times[j]:g} and times[{j + 1}] = {times[j + 1]:g}"
        if times[j + 1] <= times[j]:
            raise InputError(f"times must increase, got {pair}")
        raise InputError(
            f"each via point needs a step of its own, but {pair} both fall on step "
            f"{via_steps[j]} of {steps}: move them apart or use more steps"
        )
    return via_steps


def _control_cost(values: ArrayLike, dim: int) -> Array:
    costs = as_floats(values, "control_cost")
    if costs.shape not in ((), (dim,)):
        raise InputError(
            f"control_cost must be one number, or {dim} (one per tangent axis), "
            f"got shape {costs.shape}"
        )
    if not ((costs >= SMALLEST) & (costs <= LARGEST)).all():
        raise InputError(
            f"control_cost must be positive, from {SMALLEST:g} to {LARGEST:g}, got {costs.tolist()}"
        )
    return np.full(dim, costs)


def _whiteners(values: ArrayLike, count: int, dim: int) -> tuple[Array, NDArray[np.bool_]]:
    given = as_floats(values, "covariances")
    if given.shape not in ((), (dim, dim), (count, dim, dim)):
        raise InputError(
            f"covariances must be one variance, or have shape {(dim, dim)} or "
            f"{(count, dim, dim)}, got {given.shape}"
        )
    matrices = (given if given.ndim else np.diag(np.full(dim, given))).reshape(-1, dim, dim)
    known = matrices.diagonal(axis1=1, axis2=2) != np.inf
    matrices = np.where(known[:, :, None] & known[:, None, :], matrices, np.eye(dim))
    roots = _cholesky(matrices)
    if roots is None:
        j = next(j for j in range(len(matrices)) if _cholesky(matrices[j : j + 1]) is None)
        name = f"covariances[{j}]" if given.ndim == 3 else "the covariance"
        raise InputError(f"{name} must be symmetric and positive definite, {_flaw(matrices[j])}")
    whiteners = np.linalg.inv(roots) * (np.tri(dim) * known[:, :, None])
    repeats = count // len(matrices)
    return whiteners.repeat(repeats, axis=0), known.repeat(repeats, axis=0)


def _cholesky(matrices: Array) -> Array | None:
    """The Cholesky factors, or None if any of the matrices is no covariance."""
    variances = matrices.diagonal(axis1=1, axis2=2)
    if not (np.abs(matrices).max() <= LARGEST and variances.min() >= SMALLEST):
        return None
    if not _symmetric(matrices):
        return None
    try:
        return np.asarray(np.linalg.cholesky(matrices))
    except np.linalg.LinAlgError:
        return None


def _symmetric(matrices: Array) -> bool:
    variances = np.abs(matrices.diagonal(axis1=-2, axis2=-1))
    scale = variances[..., :, None] * variances[..., None, :]
    return bool(((matrices - matrices.swapaxes(-1, -2)) ** 2 <= 1e-12 * scale).all())


def _flaw(matrix: Array) -> str:
    usable = np.abs(matrix) <= LARGEST
    if not usable.all():
        return f"with finite entries up to {LARGEST:g}, got {matrix[~usable][0]:g}"
    if not _symmetric(matrix):
        return f"but it differs from its transpose by {np.abs(matrix - matrix.T).max():g}"
    return f"but its smallest eigenvalue is {np.linalg.eigvalsh(matrix)[0]:g}"


def _check_determined(known: NDArray[np.bool_], start: str) -> None:
    if start == "fixed" and not known[0].all():
        raise InputError(
            "a fixed start needs the whole first via point, but its variance is infinite on "
            f"tangent axis {np.argmin(known[0])}: give it, or use start='free'"
        )
    counts = known.sum(axis=0)
    if start == "free" and counts.min() < 2:
        raise InputError(
            "a free start needs 2 via points with a finite variance on each tangent axis, "
            f"got {counts.min()} on axis {np.argmin(counts)}"
        )


def _usable_means(manifold: Manifold, means: Array, known: NDArray[np.bool_]) -> Array:
    """The means on the manifold. A factor that a via point leaves open copies a neighbour's."""
    means = means.copy()
    if not known.all():
        for _, point, tangent in factors_of(manifold):
            given = known[:, tangent].any(axis=1)
            latest = np.maximum.accumulate(np.where(given, np.arange(len(means)), given.argmax()))
            means[:, point] = means[latest, point]
    means = normalized(manifold, means, "means")
    for factor, point, tangent in factors_of(manifold):
        if factor.antipodal_distance == np.inf:
            continue
        distances = np.linalg.norm(factor.log(means[:-1, point], means[1:, point]), axis=1)
        j = np.argmax(distances)
        if distances[j] > factor.antipodal_distance - ANTIPODAL_MARGIN:
            before = np.flatnonzero(known[: j + 1, tangent].any(axis=1))[-1]
            raise InputError(
                f"means, rows {before} and {j + 1}: antipodal on {factor}, so the way round is "
                f"ambiguous (expected a distance below {factor.antipodal_distance:.4f}, got "
                f"{distances[j]:.4f}): add a via point between them"
            )
    return means


def check_exp_undoes_log(manifold: Manifold, means: Array) -> None:
    """With a wrong sign or scale in either, the solver would converge to a wrong path."""
    for factor, point, _ in factors_of(manifold):
        if is_ours(factor):
            continue
        base, target = means[:-1, point], means[1:, point]
        way = np.asarray(factor.log(base, target))
        left = np.linalg.norm(factor.log(np.asarray(factor.exp(base, way)), target), axis=1)
        for index in np.flatnonzero(left > 1e-3 * np.linalg.norm(way, axis=1) + 1e-6):
            raise InputError(
                f"{type(factor).__name__}: exp(a, log(a, b)) must be b, but from via point {index} "
                f"to the next it ends {left[index]:.3g} away. Check their signs and their order"
            )
