"""The arguments of `fit_lqt`, its result, and what it refuses."""

import numpy as np
import pytest
from manifold_samples import distance, random_covariances, random_walk
from numpy.testing import assert_allclose, assert_array_equal

from vftwin import InputError
from vftwin.lqt import fit_lqt, fit_lqt_algorithm1
from vftwin.manifolds import SO3, CylindricalPose, Euclidean, Pose, Sphere

POSES = random_walk(Pose(), np.random.default_rng(0))
POSITION_ONLY = np.diag([1e-4] * 3 + [np.inf] * 3)


def changed(array, index, value):
    copy = np.array(array, dtype=float)
    copy[index] = value
    return copy


def position_only_at(*rows):
    return changed([1e-4 * np.eye(6)] * 5, list(rows), POSITION_ONLY)


def test_three_ways_to_give_the_covariances():
    first, *others = (
        fit_lqt(Pose(), POSES.tolist(), covariances)
        for covariances in (1e-4, 1e-4 * np.eye(6), [1e-4 * np.eye(6)] * 5)
    )
    for other in others:
        assert_array_equal(other.mean, first.mean)
        assert_array_equal(other.covariance, first.covariance)


def test_a_fixed_start_leaves_from_the_first_mean_at_rest():
    fit = fit_lqt(Pose(), POSES, 1e-4, times=[0.2, 0.3, 0.5, 0.7, 0.9])
    assert_allclose(fit.mean[:2], POSES[[0, 0]], atol=1e-15)
    assert_allclose(fit.velocity[0], 0, atol=1e-14)
    assert not fit.covariance[:2].any()
    assert np.linalg.eigvalsh(fit.covariance[2:]).min() > 0
    assert_array_equal(fit.via_steps, [20, 30, 50, 69, 89])


def test_separate_control_costs_for_position_and_rotation():
    fit = fit_lqt(Pose(), POSES, 1e-4, control_cost=[1e-2] * 3 + [1e-5] * 3)
    position = fit_lqt(Euclidean(3), POSES[:, :3], 1e-4, control_cost=1e-2)
    rotation = fit_lqt(SO3(), POSES[:, 3:], 1e-4, control_cost=1e-5)
    assert_allclose(fit.mean, np.hstack([position.mean, rotation.mean]))
    assert_allclose(fit.cost, position.cost + rotation.cost)


def test_a_vanishing_coupling_gives_the_separate_solution():
    coupled = changed(1e-4 * np.eye(6), ([0, 5], [5, 0]), 1e-18)
    costs = [1e2] * 3 + [1e-14] * 3  # The rotation's share of J is below the position's rounding.
    fit, apart = (fit_lqt(Pose(), POSES, each, control_cost=costs) for each in (coupled, 1e-4))
    assert distance(Pose(), fit.mean, apart.mean).max() < 1e-6
    assert_allclose(*(each.covariance.diagonal(0, 1, 2) for each in (fit, apart)))


@pytest.mark.parametrize(("start", "rows"), [("fixed", [1, 3]), ("free", [0, 2]), ("free", [4])])
def test_a_position_only_via_point_has_no_say_in_the_rotation(start, rows):
    means = changed(POSES, (rows, slice(3, 7)), np.nan)
    fit = fit_lqt(Pose(), means, position_only_at(*rows), start=start)
    times = np.delete(np.linspace(0, 1, 5), rows)
    rotation = fit_lqt(SO3(), np.delete(POSES[:, 3:], rows, 0), 1e-4, times=times, start=start)
    assert_allclose(fit.mean[:, :3], fit_lqt(Euclidean(3), POSES[:, :3], 1e-4, start=start).mean)
    assert distance(SO3(), fit.mean[:, 3:], rotation.mean).max() < 1e-12
    assert_allclose(fit.covariance[:, 3:, 3:], rotation.covariance, atol=1e-12)


def test_an_infinite_variance_is_the_limit_of_a_large_one():
    covariances = random_covariances(Pose(), np.random.default_rng(0))
    free_roll, loose_roll = (
        fit_lqt(Pose(), POSES, changed(covariances, (2, 5, 5), variance))
        for variance in (np.inf, 1e12)
    )
    assert distance(Pose(), free_roll.mean, loose_roll.mean).max() < 1e-8
    assert_allclose(free_roll.covariance, loose_roll.covariance, atol=1e-9)


def test_poses_at_any_time():
    fit = fit_lqt(Pose(), POSES, 1e-4, steps=11)
    assert_allclose(fit.at(fit.times), fit.mean, atol=1e-14)
    assert fit.at([[0.1, 0.2]]).shape == (1, 2, 7)
    assert_allclose(Pose().log(fit.mean[3], fit.at(0.325)), 0.025 * fit.velocity[3])
    for outside in (-0.01, 1.01, np.nan):
        with pytest.raises(InputError, match=rf"\[0, 1\], got {outside}"):
            fit.at(outside)


def test_se3_in_and_out():
    from spatialmath import SE3

    poses = [SE3(0.1 * i, 0, i * i) * SE3.RPY(0.3 * i, 0.1, i) for i in range(4)]
    for means in (poses, SE3(poses)):
        fit = fit_lqt(Pose(), means, 1e-12)
        assert_allclose(fit.to_se3(np.linspace(0, 1, 4)).A, SE3(poses).A, atol=1e-9)
        assert len(fit.to_se3()) == 100
        assert_allclose(fit.to_se3(1.0).A, poses[-1].A, atol=1e-9)
    with pytest.raises(InputError, match=r"Pose\(\), got one on Euclidean\(3\)"):
        fit_lqt(Euclidean(3), POSES[:, :3], 1e-4).to_se3()


@pytest.mark.parametrize("start", ["fixed", "free"])
@pytest.mark.parametrize("point", [POSES[0], [0, 0, 0, 0, 0, 0, 1]])
def test_via_points_that_all_coincide(start, point):
    covariances = random_covariances(Pose(), np.random.default_rng(0))
    fit = fit_lqt(Pose(), [point] * 5, covariances, start=start)
    assert fit.converged
    assert_allclose(fit.mean - point, 0, atol=1e-14)


def test_as_many_via_points_as_the_steps_hold():
    means = random_walk(SO3(), np.random.default_rng(0), count=98, stride=0.1)
    fit = fit_lqt(SO3(), means, 1e-12, control_cost=1e-8, start="free")
    assert distance(SO3(), fit.mean[fit.via_steps], means).max() < 1e-9


def test_via_points_tighter_than_a_float_resolves():
    fit, looser = (fit_lqt(Pose(), POSES, each, control_cost=1e-12) for each in (1e-40, 1e-12))
    assert fit.converged
    assert distance(Pose(), fit.mean, looser.mean).max() < 1e-7


def test_the_arguments_are_left_as_they_were():
    means, covariances = -2 * POSES, position_only_at(2)
    means.flags.writeable = covariances.flags.writeable = False
    assert fit_lqt(Pose(), means, covariances).converged


@pytest.mark.parametrize("solver", [fit_lqt, fit_lqt_algorithm1])
def test_a_fit_that_did_not_converge_says_so(solver):
    with pytest.warns(RuntimeWarning, match="did not converge in 1 iterations"):
        fit = solver(Pose(), POSES, 1e-4, steps=20, max_iterations=1)
    assert (fit.converged, fit.iterations) == (False, 1)
    assert np.isfinite(fit.mean).all()
    assert np.isfinite(fit.covariance).all()


class Wall(Euclidean):
    """A line whose `exp` fails beyond 1."""

    def exp(self, base, tangent):
        return np.where(base + tangent > 1, np.nan, base + tangent)


def test_a_manifold_that_returns_nan_never_reaches_the_result():
    with pytest.warns(RuntimeWarning, match="did not converge"):
        fit = fit_lqt(Wall(1), [[0], [0.99], [0.99], [0]], 1e-6)
    assert fit.mean.max() <= 1
    with pytest.raises(InputError, match="not finite"):
        fit_lqt(Wall(1), [[0], [2]], 1e-6)


EYES = np.array([np.eye(6)] * 5)
HALF_TURN = [[0, 0, 0, 0.7071, 0, 0, 0.7071], [1, 0, 0, -0.7072, 0, 0, 0.7071]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"manifold": Pose}, "instance of Manifold"),
        ({"means": POSES[:, :6]}, r"shape \(n, 7\) on Pose\(\), got \(5, 6\)"),
        ({"means": POSES[0]}, r"got \(7,\)"),
        ({"means": [[0] * 7, [0] * 6]}, "rows of one length"),
        ({"means": POSES + 1j}, "real numbers"),
        ({"means": POSES[:1]}, "at least 2 via points, got 1"),
        ({"means": changed(POSES, (3, 1), np.nan)}, "means, row 3: expected finite"),
        ({"means": changed(POSES, (3, 5), np.inf)}, "means, row 3: expected finite"),
        ({"means": changed(POSES, 2, 0)}, "row 2: expected a unit quaternion, .* length 0"),
        ({"means": HALF_TURN}, r"rows 0 and 1: antipodal on SO3\(\)"),
        ({"manifold": Sphere(), "means": [[1, 0, 0], [0, 1, 0], [0, -1, 0]]}, "1 and 2: antipodal"),
        (
            {"manifold": CylindricalPose(), "means": [[a, 1, 0, 0, 0, 0, 1] for a in (0, np.pi)]},
            "antipodal on Circle",
        ),
        (
            {
                "means": [HALF_TURN[0], POSES[0], HALF_TURN[1], POSES[1], POSES[2]],
                "covariances": position_only_at(1),
            },
            "rows 0 and 2: antipodal",
        ),
        ({"covariances": np.ones(5)}, r"\(6, 6\) or \(5, 6, 6\), got \(5,\)"),
        ({"covariances": 0}, "smallest eigenvalue is 0"),
        ({"covariances": -1}, "smallest eigenvalue is -1"),
        ({"covariances": np.nan}, "got nan"),
        ({"covariances": None}, "got nan"),
        ({"covariances": changed(EYES, (3, [0, 1], [1, 0]), 2)}, r"\[3\] .* eigenvalue is -1"),
        ({"covariances": changed(EYES, (1, 0, 4), 0.5)}, r"\[1\] .* transpose by 0.5"),
        ({"covariances": position_only_at(0)}, "fixed start needs the whole first via point"),
        ({"covariances": position_only_at(0, 1, 2, 3), "start": "free"}, "got 1 on axis 3"),
        ({"steps": 6}, "6 steps hold at most 4 via points, got 5"),
        ({"steps": 10**9}, "between 4 and 100000, got 1000000000"),
        ({"steps": 50.5}, "whole number, got 50.5"),
        ({"control_cost": 0}, "positive, .* got 0"),
        ({"control_cost": np.inf}, "got inf"),
        ({"control_cost": [1, 2]}, r"one number, or 6 .* got shape \(2,\)"),
        ({"times": [0, 1]}, r"shape \(5,\), .* got \(2,\)"),
        ({"times": [0, 1, 2, 3, 4]}, r"\[0, 1\], got 2"),
        ({"times": [0, 0.5, 0.4, 0.8, 1]}, r"increase, got times\[1\] = 0.5 and times\[2\] = 0.4"),
        ({"times": [0, 0.3, 0.301, 0.8, 1]}, "both fall on step 30 of 100"),
        ({"start": "loose"}, "'fixed' or 'free', got 'loose'"),
        ({"max_iterations": 0}, "max_iterations must be between 1"),
        (
            {"manifold": Euclidean(100), "means": np.eye(100)[:2], "steps": 100_000},
            "steps must be between 4 and 5000, got 100000",
        ),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_lqt(**{"manifold": Pose(), "means": POSES, "covariances": 1e-4} | arguments)


def test_algorithm_1_refuses_what_it_cannot_solve():
    with pytest.raises(InputError, match="between 4 and 666, got 1000"):
        fit_lqt_algorithm1(Pose(), POSES, 1e-4, steps=1000)
    with pytest.raises(InputError, match="control_cost is too small"):
        fit_lqt_algorithm1(SO3(), POSES[:, 3:], 1e-8, steps=20, control_cost=1e-30)
