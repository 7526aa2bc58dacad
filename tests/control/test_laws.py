"""The controller's pieces against closed forms, finite differences and SciPy."""

import numpy as np
import pytest
import scipy.linalg
from scipy.spatial.transform import Rotation

from vftwin import Fixture, _poses
from vftwin.control import matrices
from vftwin.control.anchor import pose_error, sliding_stiffness
from vftwin.control.impedance import StiffnessLaw, mobility_root, modal
from vftwin.control.path_guide import PathGuide
from vftwin.control.settings import ControllerSettings
from vftwin.control.teleoperation import couple, hand_to_tool
from vftwin.manifolds import Pose

seeds = pytest.mark.parametrize("seed", range(5))
NOMINAL = np.array([1000, 1000, 1000, 0.2, 0.2, 0.05])


def random_pose(random):
    return np.concatenate([random.normal(size=3), Rotation.random(random_state=random).as_quat()])


def random_spd(random, size=6):
    root = random.normal(size=(size, size))
    return root @ root.T + 0.1 * np.eye(size)


def matrix_of(pose):
    return np.block([[Rotation.from_quat(pose[3:]).as_matrix(), pose[:3, None]], [np.eye(4)[3]]])


@seeds
def test_pose_arithmetic_equals_matrices(seed):
    random = np.random.default_rng(seed)
    a, b = random_pose(random), random_pose(random)
    np.testing.assert_allclose(matrix_of(_poses.compose(a, b)), matrix_of(a) @ matrix_of(b))
    np.testing.assert_allclose(matrix_of(_poses.inverse(a)), np.linalg.inv(matrix_of(a)))
    for signed in (b, b * np.repeat([1, -1], [3, 4])):
        step = _poses.displacement(a, signed)
        np.testing.assert_allclose(matrix_of(_poses.displaced(a, step)), matrix_of(b), atol=1e-12)
        np.testing.assert_allclose(pose_error(a, signed), Pose().log(a, b), atol=1e-12)


@seeds
def test_the_small_matrices_equal_lapacks(seed):
    random = np.random.default_rng(seed)
    positive, wide = random_spd(random, 7), random.normal(size=(6, 7))
    lower = matrices.cholesky(positive)
    np.testing.assert_allclose(lower, np.linalg.cholesky(positive), atol=1e-12)
    np.testing.assert_allclose(matrices.inverse_of_lower(lower), np.linalg.inv(lower), atol=1e-12)
    np.testing.assert_allclose(matrices.congruence(wide, positive), wide @ positive @ wide.T)
    root = matrices.clipped_power(positive, np.inf, 0.5)
    np.testing.assert_allclose(root, scipy.linalg.sqrtm(positive))
    for shift, is_positive in ((0.999, True), (1.001, False)):
        shifted = positive - shift * np.linalg.eigvalsh(positive)[0] * np.eye(7)
        assert np.isfinite(matrices.cholesky(shifted)[-1, -1]) == is_positive


@seeds
@pytest.mark.parametrize(
    "spectrum",
    [[0] * 6, [1] * 6, [0, 0, 0, 2, 2, 5], [-3, -1, 0, 1, 1 + 1e-12, 3], np.logspace(-6, 9, 6)],
)
def test_eigenvalues_that_repeat_vanish_or_lie_far_apart_are_found(seed, spectrum):
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(6, 6)))[0]
    symmetric, rounding = turn * spectrum @ turn.T, 1e-14 * np.abs(spectrum).max()
    values, vectors = matrices.eigen(symmetric)
    np.testing.assert_allclose(np.sort(np.diag(values)), spectrum, atol=rounding)
    np.testing.assert_allclose(vectors.T * np.diag(values) @ vectors, symmetric, atol=rounding)
    np.testing.assert_allclose(vectors @ vectors.T, np.eye(6), atol=1e-14)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("place", [(0, 0), (4, 1), (1, 4)])
def test_a_matrix_that_is_not_finite_has_no_eigenvalues(bad, place):
    matrix = np.eye(6)
    matrix[place] = bad
    with pytest.raises(np.linalg.LinAlgError):
        matrices.eigen(matrix)


@seeds
def test_a_coupled_covariance_gives_its_inverse_and_the_positions_own_distance(seed):
    covariance, offset = random_spd(np.random.default_rng(seed)) * 1e-5, np.array([0, 2e-3, 1e-3])
    line = Fixture([[-0.01, 0, 0], [0.01, 0, 0]], [[0, 0, 0, 1]] * 2, [covariance] * 2)
    attractor = PathGuide(line, ControllerSettings()).attractor(np.array([*offset, 0, 0, 0, 1]))
    np.testing.assert_allclose(attractor.precision, np.linalg.inv(covariance))
    squared = offset @ np.linalg.solve(covariance[:3, :3], offset)
    assert attractor.distance == pytest.approx(np.sqrt(squared))


@seeds
def test_the_coupling_is_the_dvrks_law_with_a_base_rotation(seed):
    random = np.random.default_rng(seed)
    base, mtm0, psm0, mtm = (random_pose(random) for _ in range(4))
    b, m0, p0, m = map(matrix_of, (base, mtm0, psm0, mtm))
    b = b[:3, :3]
    tool = matrix_of(couple(base[3:], 0.4, mtm0, psm0, mtm))
    np.testing.assert_allclose(tool[:3, 3], p0[:3, 3] + 0.4 * b @ (m - m0)[:3, 3])
    np.testing.assert_allclose(tool[:3, :3], b @ m[:3, :3] @ m0[:3, :3].T @ b.T @ p0[:3, :3])


@seeds
def test_twist_and_power_cross_the_coupling(seed):
    random = np.random.default_rng(seed)
    base, mtm0, psm0, mtm = (random_pose(random) for _ in range(4))
    twist, tool_wrench, h = random.normal(size=6), random.normal(size=6), 1e-7
    tool, later = (
        couple(base[3:], 0.4, mtm0, psm0, _poses.displaced(mtm, twist * t)) for t in (0, h)
    )
    tool_twist, to_tool = Pose().log(tool, later) / h, hand_to_tool(base[3:], 0.4, tool)
    np.testing.assert_allclose(to_tool @ twist, tool_twist, atol=1e-6)
    assert (to_tool.T @ tool_wrench) @ twist == pytest.approx(tool_wrench @ tool_twist, abs=1e-5)


@pytest.mark.parametrize(("precision", "share"), [(0, 0), (0.5, 0.5), (1, 1), (30, 1)])
def test_stiffness_is_proportional_to_precision_up_to_its_clip(precision, share):
    stiffness = StiffnessLaw(ControllerSettings())(np.diag(np.repeat([1e5, 160], 3)) * precision)
    np.testing.assert_allclose(stiffness, np.diag(NOMINAL * share), atol=1e-9)


def test_stiffness_turns_with_the_covariance_and_respects_the_lower_threshold():
    turn = Rotation.random(random_state=0).as_matrix()
    precision = scipy.linalg.block_diag(turn @ np.diag([1e4, 6e4, 9e5]) @ turn.T, np.zeros((3, 3)))
    stiffness = StiffnessLaw(ControllerSettings(precision_range=(2e4, 1e5)))(precision)
    np.testing.assert_allclose(
        stiffness[:3, :3], turn @ np.diag([0, 500, 1000]) @ turn.T, atol=1e-6
    )
    assert np.abs(stiffness[3:]).max() < 1e-9


def test_fixed_stiffness_ignores_the_covariance():
    law = StiffnessLaw(ControllerSettings(variable_stiffness=False))
    np.testing.assert_allclose(law(np.diag([1e3, 1e4, 1e7, 4, 9, 400])), np.diag(NOMINAL))


@seeds
def test_every_mode_gets_the_damping_ratio_and_fast_ones_are_clipped(seed):
    random = np.random.default_rng(seed)
    jacobian, mass, to_tool = random.normal(size=(6, 7)), random_spd(random, 7), random_spd(random)
    inertia = np.linalg.inv(to_tool @ jacobian @ np.linalg.inv(mass) @ jacobian.T @ to_tool.T)
    mobility, stiffness = mobility_root(to_tool, jacobian, mass), random_spd(random)
    frequencies = np.sqrt(scipy.linalg.eigvalsh(stiffness, inertia))
    fastest = np.median(frequencies)
    spring, damper = (
        modal(stiffness, mobility, fastest, 1.0),
        modal(stiffness, mobility, fastest, 0.5),
    )
    accelerations = -np.linalg.solve(inertia, np.hstack([spring, 2 * 0.7 * damper]))
    poles = np.linalg.eigvals(np.vstack([np.eye(6, 12, 6), accelerations]))
    np.testing.assert_allclose(-poles.real / np.abs(poles), 0.7, atol=1e-5)
    expected = np.repeat(np.minimum(frequencies, fastest), 2)
    np.testing.assert_allclose(np.sort(np.abs(poles)), expected, rtol=1e-5)


@seeds
def test_the_free_direction_survives_clipping_and_damping(seed):
    random = np.random.default_rng(seed)
    mobility = mobility_root(np.eye(6), random.normal(size=(6, 7)), random_spd(random, 7))
    tangent = Rotation.random(random_state=seed).apply([1.0, 0, 0])
    free = np.r_[tangent, random.normal(size=3)]
    slide = np.array([free, [*tangent, 0, 0, 0], free])
    for power in (1.0, 0.5):
        matrix = modal(sliding_stiffness(random_spd(random), slide, 0.0), mobility, 1.0, power)
        np.testing.assert_allclose(matrix @ free, 0, atol=1e-9)


@pytest.mark.parametrize("steps", [100, 10_000])
def test_the_attractor_on_a_circle_is_its_nearest_point(steps):
    angles = np.linspace(0, 3, steps)
    variances = np.outer(np.linspace(4e-6, 16e-6, steps), [1, 1, 1, 500, 500, 500])
    circle = Fixture(
        0.02 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]),
        Rotation.from_rotvec(np.outer(angles, [0, 0, 1])).as_quat(),
        variances[:, :, None] * np.eye(6),
    )
    radial = np.array([np.cos(1), np.sin(1), 0])
    attractor = PathGuide(circle, ControllerSettings()).attractor(
        np.array([*0.023 * radial, 0, 0, 0, 1])
    )
    np.testing.assert_allclose(attractor.pose[:3], 0.02 * radial, atol=3e-6)
    assert Rotation.from_quat(attractor.pose[3:]).magnitude() == pytest.approx(1, abs=1e-4)
    np.testing.assert_allclose(attractor.free_direction, (-np.sin(1), np.cos(1), 0), atol=1e-4)
    assert attractor.precision[0, 0] == pytest.approx(1 / 8e-6, rel=1e-3)
    assert attractor.distance == pytest.approx(0.003 / np.sqrt(8e-6), rel=1e-3)


@pytest.mark.parametrize("xs", [(0, 0, 0), (0, 0, 0.01, 0.01, 0.02), (0, 0.02, 0)])
def test_paths_that_stand_still_or_turn_back_have_an_attractor(xs):
    fixture = Fixture(np.outer(xs, [1, 0, 0]), None, np.tile(np.eye(3) * 9e-6, (len(xs), 1, 1)))
    guide = PathGuide(fixture, ControllerSettings())
    for x in np.linspace(0, max(xs), 50):
        attractor = guide.attractor(np.array([x, 0.001, 0, 0, 0, 0, 1]))
        assert np.isfinite(attractor.free_direction).all()
        assert attractor.distance < 4
    np.testing.assert_allclose(attractor.pose[:3], (max(xs), 0, 0), atol=1e-9)
    assert not attractor.precision[3:].any()
