"""What each manifold's numbers mean, checked against other libraries and closed forms."""

import subprocess
import sys

import numpy as np
import pytest
from manifold_samples import distance, random_directions, random_points
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from vftwin import InputError
from vftwin.manifolds import SO3, CylindricalPose, Euclidean, Manifold, Pose, Product, Sphere


@pytest.fixture
def random():
    return np.random.default_rng(0)


def test_a_pose_moves_in_the_base_frame_and_turns_in_its_own(random):
    poses, steps = random_points(Pose(), random, 20), random.normal(size=(20, 6))
    moved = Pose().exp(poses, steps)
    expected = Rotation.from_quat(poses[:, 3:]) * Rotation.from_rotvec(steps[:, 3:])
    assert_allclose(moved[:, :3], poses[:, :3] + steps[:, :3])
    assert_allclose(Rotation.from_quat(moved[:, 3:]).as_matrix(), expected.as_matrix(), atol=1e-14)


@pytest.mark.parametrize("angle", [0, 1e-9, 1, np.pi - 1e-6])
@pytest.mark.parametrize("signs", [(-1, 1), (1, -1), (-1, -1)])
def test_q_and_minus_q_are_one_rotation(random, angle, signs):
    so3 = SO3()
    base = random_points(so3, random, 20)
    point = so3.exp(base, angle * random_directions(so3, random, 20))
    for method in (so3.log, so3.transport_matrix, so3.log_jacobians):
        assert_allclose(method(signs[0] * base, signs[1] * point), method(base, point), atol=1e-15)


@pytest.mark.parametrize("manifold", [Sphere(), SO3()], ids=repr)
@pytest.mark.parametrize("short_by", [0, 1e-14, 1e-10, 1e-6])
def test_half_a_turn_is_finite_and_leads_to_the_point(random, manifold, short_by):
    base = np.vstack([random_points(manifold, random, 20), np.eye(manifold.point_size)])
    step = (np.pi - short_by) * random_directions(manifold, random, len(base))
    point = manifold.exp(base, step)
    assert_allclose(distance(manifold, base, point), np.pi - short_by, rtol=0, atol=1e-14)
    assert distance(manifold, manifold.exp(base, manifold.log(base, point)), point).max() < 1e-14
    matrix = manifold.transport_matrix(base, point)
    assert_allclose(matrix @ matrix.swapaxes(1, 2) - np.eye(manifold.dim), 0, atol=1e-14)


def test_exact_antipodes():
    assert_allclose(np.abs(SO3().log([0, 0, 0, 1], [1, 0, 0, 0])), [np.pi, 0, 0])
    assert_allclose(distance(Sphere(), [0, 0, 1], [0, 0, -1]), np.pi)


def test_transport_on_so3_turns_by_half_the_step():
    turned = SO3().exp([0, 0, 0, 1], [0, 0, 2.0])
    assert_allclose(SO3().transport([0, 0, 0, 1], turned, [1, 0, 0]), [np.cos(1), -np.sin(1), 0])


def test_an_octant_of_the_sphere_turns_a_vector_by_its_area():
    x, y, z = np.eye(3)
    vector = [1.0, 0.0]
    for start, end in ((z, x), (x, y), (y, z)):
        vector = Sphere().transport(start, end, vector)
    assert_allclose(vector, [0, 1], atol=1e-15)


def test_the_spheres_basis_is_the_documented_one(random):
    sphere = Sphere()
    near_south = sphere.normalize(np.array([[1e-9, 2e-9, -1], [1e-5, 0, -1]]))
    points = np.vstack([random_points(sphere, random, 20), near_south])
    axes = np.cross([0, 0, 1], points)
    sines = np.linalg.norm(axes, axis=1, keepdims=True)
    down_the_meridian = Rotation.from_rotvec(axes / sines * np.arctan2(sines, points[:, 2:]))
    assert_allclose(sphere.basis(points), down_the_meridian.as_matrix()[:, :, :2], atol=1e-14)
    assert_allclose(sphere.basis([0, 0, -1]), [[1, 0], [0, -1], [0, 0]])
    assert_allclose(sphere.exp(points, [0, np.pi / 2]), sphere.basis(points)[..., 1], atol=1e-14)


def test_cylindrical_coordinates(random):
    cylinder = CylindricalPose()
    facing_outward = [0, 2, 3, *Rotation.from_euler("z", np.pi / 2).as_quat()]
    assert_allclose(cylinder.from_pose(facing_outward), [np.pi / 2, 2, 3, 0, 0, 0, 1], atol=1e-15)
    poses = random_points(Pose(), random, 20)
    assert_allclose(cylinder.to_pose(cylinder.from_pose(poses)), poses, atol=1e-15)
    across_the_seam = cylinder.log([3, 1, 0, 0, 0, 0, 1], [-3, 1, 0, 0, 0, 0, 1])
    assert_allclose(across_the_seam, [2 * np.pi - 6, 0, 0, 0, 0, 0])


def test_the_cylindrical_jacobian_matches_finite_differences(random):
    cylinder, poses = CylindricalPose(), random_points(Pose(), random, 20)
    points = cylinder.from_pose(poses)
    for axis, column in zip(np.eye(6), cylinder.jacobian(poses).transpose(2, 0, 1), strict=True):
        ahead, behind = (
            cylinder.log(points, cylinder.from_pose(Pose().exp(poses, size * axis)))
            for size in (1e-6, -1e-6)
        )
        assert_allclose(column, (ahead - behind) / 2e-6, atol=1e-7)


def test_spatialmath_in_and_out():
    import spatialmath as sm

    first, second = sm.SE3(1, 2, 3) * sm.SE3.Rx(0.5), sm.SE3(1, 2, 4) * sm.SE3.Rx(0.7)
    assert_allclose(Pose().log(first, second), [0, 0, 1, 0.2, 0, 0], atol=1e-15)
    assert_allclose(Pose().to_se3(Pose().exp(first, [0, 0, 1, 0.2, 0, 0])).A, second.A, atol=1e-15)
    assert_allclose(SO3().log(sm.SO3.Ry(0.1), sm.UnitQuaternion.Ry(0.4)), [0, 0.3, 0], atol=1e-15)


class Sizeless(Manifold):
    exp = log = transport = None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Euclidean(0), "at least 1, got 0"),
        (lambda: Euclidean(2.5), "whole number"),
        (lambda: Product(), "at least one manifold"),
        (lambda: Product(SO3), "instance of Manifold"),
        (lambda: Product(Sizeless()), "must set the attribute 'dim'"),
        (lambda: SO3().exp([0, 0, 1], [0, 0, 0]), r"base .* \(\.\.\., 4\), got \(3,\)"),
        (lambda: Sphere().exp([0, 0, 1], [0, 0, 0]), r"tangent .* \(\.\.\., 2\), got \(3,\)"),
        (lambda: Pose().log(np.ones((2, 7)), np.ones((3, 7))), r"got \(2, 7\) and \(3, 7\)"),
        (lambda: Euclidean(2).exp(np.ones((2, 2)), np.ones((3, 2))), "broadcast"),
        (lambda: Euclidean(2).log([0, "a"], [0, 0]), "real numbers"),
        (lambda: CylindricalPose().jacobian([0, 0, 1, 0, 0, 0, 1]), "on the cylinder's axis"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_importing_stays_light():
    code = "import sys, vftwin.lqt; print({'spatialmath', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
