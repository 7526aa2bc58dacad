"""In flat space the answer is known in closed form."""

from fractions import Fraction

import numpy as np
import pytest
from manifold_samples import random_covariances, random_walk
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from vftwin.lqt import fit_lqt, fit_lqt_algorithm1, fit_lqt_single_tangent_space
from vftwin.manifolds import SO3, Euclidean


def batch_solution(means, covariances, steps, control_cost, times, start):
    """The paper's Euclidean LQT, with dense matrices. A free start joins the unknowns."""
    dim, dt = means.shape[1], 1 / (steps - 1)
    A, B = np.kron([[1, dt], [0, 1]], np.eye(dim)), np.kron([[0], [dt]], np.eye(dim))
    unrolled = np.zeros((steps, 2 * dim, (steps + 1) * dim))
    unrolled[0, :, : 2 * dim] = np.eye(2 * dim)
    for k in range(1, steps):
        unrolled[k] = A @ unrolled[k - 1]
        unrolled[k, :, (k + 1) * dim : (k + 2) * dim] += B
    R = np.concatenate([np.zeros(2 * dim), np.tile(control_cost, steps - 1)])
    first, origin = (2 * dim, means[0]) if start == "fixed" else (0, np.zeros(dim))
    S, R = unrolled[:, :dim, first:], R[first:]
    vias, precisions = np.rint(times * (steps - 1)).astype(int), np.linalg.inv(covariances)
    weighted = S[vias].swapaxes(1, 2) @ precisions
    covariance_u = np.linalg.inv((weighted @ S[vias]).sum(axis=0) + np.diag(R))
    U = covariance_u @ np.einsum("jud,jd->u", weighted, means - origin)
    errors = (S @ U + origin)[vias] - means
    return {
        "mean": S @ U + origin,
        "covariance": S @ covariance_u @ S.swapaxes(1, 2),
        "velocity": unrolled[:, dim:, first:] @ U,
        "control": U[-(steps - 1) * dim :].reshape(-1, dim),
        "cost": np.einsum("ja,jab,jb", errors, precisions, errors) + R @ U**2,
    }


@pytest.mark.parametrize(
    ("solver", "start"),
    [
        (fit_lqt, "fixed"),
        (fit_lqt, "free"),
        (fit_lqt_single_tangent_space, "fixed"),
        (fit_lqt_single_tangent_space, "free"),
        (fit_lqt_algorithm1, "fixed"),
    ],
)
@pytest.mark.parametrize("times", [[0, 0.25, 0.5, 0.75, 1], [0.1, 0.12, 0.4, 0.41, 0.9], [0, 1]])
def test_equals_the_batch_solution(solver, start, times):
    random, manifold = np.random.default_rng(1), Euclidean(3)
    means = random_walk(manifold, random, len(times))
    covariances = random_covariances(manifold, random, len(times))
    arguments = means, covariances, 100, [1e-4, 3e-4, 2e-5], np.array(times)
    fit = solver(manifold, *arguments, *[start] * (start == "free"))
    assert fit.converged
    for name, expected in batch_solution(*arguments, start).items():
        scale = np.abs(expected).max() if name == "covariance" else 1
        assert_allclose(getattr(fit, name), expected, rtol=1e-7, atol=1e-7 * scale, err_msg=name)


def exact_posterior(values, variance, steps, control_cost, start, probes):
    """Mean and variance of the same problem as a Gaussian process, in rational arithmetic."""
    vias = [round(j * (steps - 1) / (len(values) - 1)) for j in range(len(values))]

    def prior(a, b):
        n, gap = max(min(a, b) - 1, 0), abs(a - b)
        driven = n * (n + 1) * (2 * n + 1) // 6 + gap * n * (n + 1) // 2
        unknown_line = 10**80 * (1 + a * b) if start == "free" else 0
        return driven / Fraction(control_cost) / (steps - 1) ** 4 + unknown_line

    # Eliminating the via points leaves the probes' covariance, and minus their mean at the end.
    points = vias + probes
    targets = [Fraction(value) for value in values] + [0] * len(probes)
    rows = [[prior(a, b) for b in points] + [y] for a, y in zip(points, targets, strict=True)]
    for j in range(len(vias)):
        rows[j][j] += Fraction(variance)
        for row in rows[j + 1 :]:
            share = row[j] / rows[j][j]
            row[:] = [own - share * pivot for own, pivot in zip(row, rows[j], strict=True)]
    left = range(len(vias), len(points))
    return [-float(rows[i][-1]) for i in left], [float(rows[i][i]) for i in left]


@pytest.mark.parametrize("start", ["fixed", "free"])
@pytest.mark.parametrize("control_cost", [1e-16, 1e-4, 1e2, 1e12])
@pytest.mark.parametrize(("steps", "variance"), [(100, 1e-12), (10_000, 1e-6), (10_000, 1.0)])
def test_holds_where_the_normal_equations_fail(steps, variance, control_cost, start):
    """On a line, and on SO(3) for turns about one axis, which is the same problem."""
    values = np.array([0, 0.3, 0.1, 0.8, 0.6])
    probes = [0, 1, 2, 3, steps // 7, round((steps - 1) / 4), steps // 3, steps - 2, steps - 1]
    mean, variances = exact_posterior(values, variance, steps, control_cost, start, probes)
    line = fit_lqt(Euclidean(1), values[:, None], variance, steps, control_cost, start=start)
    assert_allclose(line.mean[probes, 0], mean, rtol=0, atol=1e-7)
    assert_allclose(line.covariance[probes, 0, 0], variances, rtol=1e-6)

    tilt, axis = Rotation.from_rotvec([0.3, -1, 2]), np.array([2, 3, 6]) / 7
    means = (tilt * Rotation.from_rotvec(np.outer(values, axis))).as_quat()
    turn = fit_lqt(SO3(), means, variance, steps, control_cost, start=start)
    assert turn.converged
    assert_allclose(SO3().log(means[0], turn.mean[probes]), np.outer(mean, axis), atol=1e-7)
    expected = np.outer(variances, np.ones(3))
    assert_allclose(np.linalg.eigvalsh(turn.covariance[probes]), expected, rtol=1e-6)


def test_holds_at_the_step_limit():
    values, steps = np.array([0, 0.03, 0.01, 0.08, 0.06]), 100_000
    probes = [0, 12_345, 25_000, steps - 1]
    mean, variances = exact_posterior(values, 1e-6, steps, 1e-4, "free", probes)
    fit = fit_lqt(Euclidean(1), values[:, None], 1e-6, steps, start="free")
    assert_allclose(fit.mean[probes, 0], mean, rtol=0, atol=1e-7)
    assert_allclose(fit.covariance[probes, 0, 0], variances, rtol=1e-6)
