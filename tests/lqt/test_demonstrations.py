"""Gaussian mixtures and regression, on synthetic demonstrations whose distribution is known."""

import numpy as np
import pytest
from manifold_samples import MANIFOLDS, distance, random_points
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation
from scipy.stats import multivariate_normal, norm

from vftwin import InputError
from vftwin.lqt import GaussianMixture, fit_lqt, via_points_from_demonstrations
from vftwin.manifolds import SO3, Euclidean, Pose

TIMES = np.linspace(0, 1, 200)


def waves(count=6):
    random = np.random.default_rng(0)
    wave = np.column_stack([TIMES, np.sin(5 * TIMES)])
    return [wave + random.normal(0, 0.05, 2) for _ in range(count)]


def test_flat_regression_gives_the_moments_of_the_conditional_density():
    covariances = np.array([[[0.04, 0.03], [0.03, 0.09]], [[0.02, -0.01], [-0.01, 0.05]]])
    weights, means = np.array([0.3, 0.7]), np.array([[0.2, 1.0], [0.7, -0.5]])
    x = np.linspace(-5, 5, 2001)
    for t in (0, 0.4, 1):
        grid = np.column_stack([np.full_like(x, t), x])
        density = weights @ [
            multivariate_normal(means[i], covariances[i]).pdf(grid) for i in (0, 1)
        ]
        expected = np.average(x, weights=density)
        mean, covariance = GaussianMixture(Euclidean(1), weights, means, covariances).regress(t)
        assert_allclose(mean, [[expected]])
        assert_allclose(covariance, [[[np.average((x - expected) ** 2, weights=density)]]])


def test_curved_regression_carries_the_covariance_along():
    """One component that turns about z: its ellipse comes out turned by minus half the angle."""
    slope = np.array([1.0, 0, 0, 2.0])
    joint = 0.1 * np.outer(slope, slope) + np.diag([0, 0.04, 0.01, 0.01])
    mixture = GaussianMixture(SO3(), np.ones(1), np.array([[0.0, 0, 0, 0, 1]]), joint[None])
    [mean], [covariance] = mixture.regress(1.0)
    half = Rotation.from_rotvec([0, 0, -1]).as_matrix()
    assert_allclose(mean, [0, 0, np.sin(1), np.cos(1)])
    assert_allclose(covariance, half @ np.diag([0.04, 0.01, 0.01]) @ half.T, atol=1e-15)


def test_the_flat_mixture_is_a_fixed_point_of_textbook_em():
    mixture = via_points_from_demonstrations(Euclidean(2), waves(), components=3).mixture
    samples = np.concatenate([np.column_stack([TIMES, wave]) for wave in waves()])
    components = zip(mixture.weights, mixture.means, mixture.covariances, strict=True)
    shares = np.array([w * multivariate_normal(m, c).pdf(samples) for w, m, c in components])
    shares /= shares.sum(axis=0)
    assert_allclose(mixture.weights, shares.mean(axis=1), atol=2e-3)
    for i, share in enumerate(shares):
        assert_allclose(mixture.means[i], np.average(samples, 0, share), atol=5e-3)
        assert_allclose(mixture.covariances[i], np.cov(samples.T, aweights=share), atol=2e-3)


@pytest.mark.parametrize("manifold", MANIFOLDS, ids=repr)
def test_recovers_the_path_and_its_spread(manifold):
    random = np.random.default_rng(0)
    origin, direction = random_points(manifold, random, 1), np.ones(manifold.dim)
    path = manifold.exp(origin, np.outer(TIMES, direction / np.linalg.norm(direction)))
    sigma = 0.03
    demonstrations = [
        manifold.exp(path, random.normal(0, sigma, (len(TIMES), manifold.dim))) for _ in range(5)
    ]
    via = via_points_from_demonstrations(manifold, demonstrations, components=3, count=4)
    assert_allclose(via.times, [0, 1 / 3, 2 / 3, 1])
    assert distance(manifold, via.means, path[[0, 66, 133, 199]]).max() < 0.02
    assert_allclose(np.sqrt(via.covariances.diagonal(0, 1, 2)), sigma, rtol=0.2)
    assert fit_lqt(manifold, via.means, via.covariances, times=via.times).converged


def test_via_points_are_tight_where_the_demonstrations_agree():
    offsets = norm.ppf((np.arange(8) + 0.5) / 8)
    funnel = [np.column_stack([TIMES, 0.1 * offset * (1.05 - TIMES)]) for offset in offsets]
    via = via_points_from_demonstrations(Euclidean(2), funnel, components=5, count=5)
    sigmas = np.sqrt(via.covariances[:, 1, 1])
    assert (np.diff(sigmas) < 0).all()
    assert sigmas[0] > 4 * sigmas[-1]


def test_a_full_turn_with_random_quaternion_signs():
    random = np.random.default_rng(0)
    turn = Rotation.from_rotvec(np.outer(2 * np.pi * TIMES, [0, 0, 1])).as_quat()
    demonstrations = [
        SO3().exp(turn, random.normal(0, 0.02, (200, 3))) * random.choice([-1, 1], (200, 1))
        for _ in range(4)
    ]
    via = via_points_from_demonstrations(SO3(), demonstrations)
    assert_allclose(SO3().log(via.means[:-1], via.means[1:])[:, 2], 2 * np.pi / 9, atol=0.02)


def test_clocks_rates_and_units_do_not_matter():
    plain = via_points_from_demonstrations(Euclidean(2), waves(), components=4)
    uneven = np.union1d(TIMES, np.linspace(0, 0.2, 777))
    resampled = [np.column_stack([np.interp(uneven, TIMES, x) for x in w.T]) for w in waves()]
    other = via_points_from_demonstrations(
        Euclidean(2),
        [1000 * points for points in resampled],
        times=[100 * i + (i + 1) * uneven for i in range(6)],
        components=4,
    )
    assert_allclose(other.means, 1000 * plain.means, atol=1e-6)
    assert_allclose(other.covariances, 1e6 * plain.covariances, rtol=1e-6)


def test_the_same_seed_gives_the_same_via_points():
    first, second = (via_points_from_demonstrations(Euclidean(2), waves(), seed=3) for _ in "ab")
    assert_array_equal(first.means, second.means)


def test_identical_demonstrations_that_never_turn_can_still_be_fitted():
    line = [[0, 0, 0, 0, 0, 0, 1], [0.1, 0, 0, 0, 0, 0, 1]]
    via = via_points_from_demonstrations(Pose(), [line, line])
    fit = fit_lqt(Pose(), via.means, via.covariances, start="free")
    assert_allclose(fit.at([0, 1]), line, atol=1e-4)


LINE = [[0, 0, 0, 1], [0, 0, 0.1, 1], [0, 0, 0.2, 1]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demonstrations": []}, "at least one array"),
        ({"demonstrations": None}, "at least one array, got None"),
        ({"demonstrations": LINE}, r"\[0\] must have shape \(n, 4\) on SO3\(\), got \(4,\)"),
        ({"demonstrations": [LINE, LINE[:1]]}, r"\[1\] must have at least 2 points, got 1"),
        ({"demonstrations": [LINE, [LINE[0], [0] * 4]]}, r"\[1\], row 1: expected a unit"),
        ({"demonstrations": [[LINE[0], [np.nan] * 4]]}, r"\[0\], row 1: expected finite"),
        ({"times": [[0, 1, 2]]}, "each of the 2 demonstrations, got 1"),
        ({"times": [[0, 1, 2], [0, 1]]}, r"times\[1\] must have shape \(3,\), .* got \(2,\)"),
        ({"times": [[0, 1, 2], [0, 2, 1]]}, "got 2.0 and then 1.0 in rows 1 and 2"),
        ({"times": [[0, 1, np.inf], [0, 1, 2]]}, "must be finite"),
        ({"components": 51}, "between 1 and 50, got 51"),
        ({"count": 1}, "count must be between 2"),
        ({"seed": -1}, "seed must be between 0"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        via_points_from_demonstrations(SO3(), **{"demonstrations": [LINE, LINE]} | arguments)
