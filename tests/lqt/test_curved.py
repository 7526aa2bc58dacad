"""On curved manifolds: against Algorithm 1, general-purpose optimisers and symmetry."""

import numpy as np
import pytest
from manifold_samples import CURVED, distance, random_covariances, random_walk
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from vftwin.lqt import fit_lqt, fit_lqt_algorithm1, fit_lqt_single_tangent_space
from vftwin.manifolds import SO3, CylindricalPose, Manifold, Pose, Sphere

every_manifold = pytest.mark.parametrize("manifold", CURVED, ids=repr)


def problem(manifold, seed=0, stride=0.8, sigma=0.05):
    random = np.random.default_rng(seed)
    means = random_walk(manifold, random, stride=stride)
    return means, random_covariances(manifold, random, sigma=sigma)


def rollout(manifold, pose, velocity, controls):
    """The paper's dynamics, for a batch of starts and control sequences (n, K − 1, d)."""
    poses, velocities, dt = [pose], [velocity], 1 / controls.shape[1]
    for control in controls.swapaxes(0, 1):
        poses.append(manifold.exp(poses[-1], velocities[-1] * dt))
        velocities.append(manifold.transport(poses[-2], poses[-1], velocities[-1] + control * dt))
    return np.stack(poses, axis=1), np.stack(velocities, axis=1)


@every_manifold
@pytest.mark.parametrize(("seed", "control_cost"), [(0, 1e-6), (1, 1e-4), (2, 1e-2)])
def test_is_never_worse_than_algorithm_1_even_where_that_winds_wrongly(
    manifold, seed, control_cost
):
    arguments = manifold, *problem(manifold, seed, stride=1.2), 20, control_cost
    assert fit_lqt(*arguments).cost <= fit_lqt_algorithm1(*arguments).cost


@every_manifold
@pytest.mark.parametrize(("seed", "control_cost"), [(0, 1e-6), (1, 1e-4), (2, 1e-2)])
def test_agrees_with_algorithm_1_near_the_start(manifold, seed, control_cost):
    arguments = manifold, *problem(manifold, seed, stride=0.4), 30, control_cost
    fit, reference = fit_lqt(*arguments), fit_lqt_algorithm1(*arguments)
    assert fit.converged
    assert reference.converged
    assert 0.99 * reference.cost < fit.cost <= reference.cost
    assert np.degrees(distance(manifold, fit.mean, reference.mean)).max() < 1
    assert_allclose(
        np.linalg.eigvalsh(fit.covariance), np.linalg.eigvalsh(reference.covariance), rtol=0.02
    )
    carry = manifold.transport_matrix(reference.mean, fit.mean)
    gap = fit.covariance - carry @ reference.covariance @ carry.swapaxes(1, 2)
    assert np.abs(gap).max() < 0.02 * fit.covariance.max()


@every_manifold
@pytest.mark.parametrize("start", ["fixed", "free"])
@pytest.mark.parametrize("spread", [1, 10], ids=["isotropic R", "anisotropic R"])
def test_obeys_the_dynamics_and_minimises_the_papers_cost(manifold, start, spread):
    (means, covariances), dim, steps = problem(manifold), manifold.dim, 21
    if isinstance(manifold, Sphere) and spread > 1:
        means = -means  # Away from the south pole, where the axes that R weighs are singular.
    control_cost = 1e-2 * np.geomspace(1, spread, dim)
    fit = fit_lqt(manifold, means, covariances, steps, control_cost, start=start)

    # Row 0 is the fit itself. Each other row nudges one number of the start or of a control.
    nudges = 1e-5 * np.eye((steps + 1) * dim)[2 * dim * (start == "fixed") :]
    nudges = np.vstack([0 * nudges[:1], nudges, -nudges]).reshape(-1, steps + 1, dim)
    controls = fit.control + nudges[:, 2:]
    first = manifold.exp(fit.mean[0], nudges[:, 0])
    poses, velocities = rollout(manifold, first, fit.velocity[0] + nudges[:, 1], controls)
    errors = manifold.log(means, poses[:, ::5])
    costs = np.einsum("nja,jab,njb->n", errors, np.linalg.inv(covariances), errors)
    costs += (control_cost * controls**2).sum(axis=(1, 2))

    assert distance(manifold, poses[0], fit.mean).max() < 1e-11
    assert_allclose(velocities[0], fit.velocity, atol=1e-10)
    assert_allclose(costs[0], fit.cost, rtol=1e-10)
    ahead, behind = costs[1:].reshape(2, -1)
    assert np.abs(ahead - behind).max() / 2e-5 < 1e-5 * fit.cost


@pytest.mark.parametrize("manifold", [Sphere(), SO3(), Pose()], ids=repr)
@pytest.mark.parametrize(("steps", "control_cost"), [(101, 1e10), (10_001, 1e8), (101, 1e20)])
def test_a_huge_control_cost_gives_geodesic_regression(manifold, steps, control_cost):
    means, covariances = problem(manifold, stride=0.6, sigma=1e-3)
    whiteners, times = np.linalg.inv(np.linalg.cholesky(covariances)), np.linspace(0, 1, 5)

    def geodesic(unknowns):
        offset, velocity = unknowns.reshape(2, -1)
        return manifold.exp(manifold.exp(means[2], offset), np.outer(times - 0.5, velocity))

    def errors(unknowns):
        return np.einsum("jab,jb->ja", whiteners, manifold.log(means, geodesic(unknowns))).ravel()

    best = least_squares(errors, np.zeros(2 * manifold.dim), xtol=1e-14, ftol=1e-14)
    fit = fit_lqt(manifold, means, covariances, steps, control_cost, start="free")
    assert fit.converged
    assert distance(manifold, fit.at(times), geodesic(best.x)).max() < 2e-5


@pytest.mark.parametrize("manifold", [Sphere(), Pose(), CURVED[4]], ids=repr)
@pytest.mark.parametrize("density", [1e-12, 1.0, 1e3])
def test_ten_thousand_steps_refine_one_thousand(manifold, density):
    arguments = manifold, *problem(manifold, sigma=1e-3)
    coarse, fine = (fit_lqt(*arguments, n + 1, density / n, start="free") for n in (1000, 10_000))
    assert fine.converged
    assert distance(manifold, coarse.mean, fine.mean[::10]).max() < 2e-5
    # The two differ by their discretisation, of the order of one step in a segment's 250.
    assert_allclose(
        np.linalg.eigvalsh(fine.covariance[::10]), np.linalg.eigvalsh(coarse.covariance), rtol=6e-3
    )


@pytest.mark.parametrize("start", ["fixed", "free"])
def test_moving_all_poses_moves_the_answer(start):
    means, covariances = problem(Pose())
    turn, change = Rotation.from_rotvec([2, -1, 1.5]), np.eye(6)
    change[:3, :3] = turn.as_matrix()

    def moved(poses):
        rotations = turn * Rotation.from_quat(poses[:, 3:])
        return np.column_stack([turn.apply(poses[:, :3]) + 2, rotations.as_quat()])

    fit = fit_lqt(Pose(), means, covariances, start=start)
    other = fit_lqt(Pose(), moved(means), change @ covariances @ change.T, start=start)
    assert distance(Pose(), other.mean, moved(fit.mean)).max() < 1e-7
    assert_allclose(other.covariance, change @ fit.covariance @ change.T, atol=1e-9)
    assert_allclose(other.cost, fit.cost)


def test_rotating_the_sphere_rotates_the_answer_even_through_its_south_pole():
    sphere = Sphere()
    means, covariances = problem(sphere)
    fit = fit_lqt(sphere, means, covariances)
    turn = Rotation.align_vectors([0, 0, -1], fit.mean[40])[0].as_matrix()

    def turned(points, tangent_covariances):
        change = sphere.basis(points @ turn.T).swapaxes(1, 2) @ turn @ sphere.basis(points)
        return points @ turn.T, change @ tangent_covariances @ change.swapaxes(1, 2)

    other = fit_lqt(sphere, *turned(means, covariances))
    assert_allclose(other.mean, fit.mean @ turn.T, atol=1e-7)
    # At the pole itself the basis swings with the last digit, so leave that one step out.
    gap = other.covariance - turned(fit.mean, fit.covariance)[1]
    assert np.abs(np.delete(gap, 40, axis=0)).max() < 1e-8


def test_quaternion_signs_and_lengths_do_not_matter():
    means, covariances = problem(SO3())
    fit = fit_lqt(SO3(), means, covariances)
    other = fit_lqt(SO3(), means * np.array([[1], [-1], [2], [-0.5], [-1]]), covariances)
    assert_allclose(other.mean, fit.mean, atol=1e-12)
    assert np.einsum("ki,ki->k", other.mean[1:], other.mean[:-1]).min() > 0.99


@pytest.mark.parametrize("turns", [1, 3])
def test_full_turns_wind_the_right_way_where_the_baseline_does_not(turns):
    angles = np.linspace(0, 2 * np.pi * turns, 4 * turns + 1)
    means = Rotation.from_rotvec(np.outer(angles, [0, 0, 1])).as_quat()
    fit = fit_lqt(SO3(), means, 1e-4, steps=121, start="free")
    assert_allclose(fit.velocity, [[0, 0, 2 * np.pi * turns]] * 121, atol=1e-8)
    baseline = fit_lqt_single_tangent_space(SO3(), means, 1e-4, steps=121, start="free")
    assert baseline.velocity[:, 2].min() < -2 * np.pi


def test_the_baseline_is_close_over_short_distances():
    arguments = Pose(), *problem(Pose(), stride=0.05, sigma=0.005), 100, 1e-2
    fit, baseline = fit_lqt(*arguments), fit_lqt_single_tangent_space(*arguments)
    assert fit.cost < baseline.cost < 1.001 * fit.cost
    assert_allclose(baseline.covariance, fit.covariance, atol=2e-3 * fit.covariance.max())


def test_a_cylindrical_fit_is_an_arc_across_the_seam():
    cylinder = CylindricalPose()
    ends = cylinder.from_pose([[-0.6, 0.8, 0, 0, 0, 0, 1], [-0.6, -0.8, 1, 0, 0, 0, 1]])
    poses = cylinder.to_pose(fit_lqt(cylinder, ends, 1e-6, steps=11, start="free").mean)
    assert_allclose(np.hypot(poses[:, 0], poses[:, 1]), 1)
    assert_allclose(poses[5, :3], [-1, 0, 0.5], atol=1e-12)


class PlainSO3(Manifold):
    """The least that a user must write. It insists on the tables that it is promised."""

    dim, point_size = 3, 4

    def exp(self, base, tangent):
        assert (base.shape, tangent.shape) == ((len(base), 4), (len(base), 3))
        return (Rotation.from_quat(base) * Rotation.from_rotvec(tangent)).as_quat()

    def log(self, base, point):
        assert base.shape == point.shape == (len(base), 4)
        return (Rotation.from_quat(base).inv() * Rotation.from_quat(point)).as_rotvec()

    def transport(self, base, point, tangent):
        assert tangent.shape == (len(base), 3)
        return Rotation.from_rotvec(-self.log(base, point) / 2).apply(tangent)


@pytest.mark.parametrize("solver", [fit_lqt, fit_lqt_algorithm1, fit_lqt_single_tangent_space])
def test_a_users_subclass_gives_the_built_in_answer(solver):
    arguments = *problem(SO3()), 12
    fit, own = solver(SO3(), *arguments), solver(PlainSO3(), *arguments)
    assert distance(SO3(), own.at([0.123, 0.9]), fit.at([0.123, 0.9])).max() < 1e-7
    assert_allclose(own.covariance, fit.covariance, atol=1e-8)
