"""The URDF files, the compiled kinematics and the Robotics Toolbox must be the same arms."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from vftwin._files.shipped import MODELS
from vftwin._poses import compose, displacement
from vftwin.robots.chain import gravity_torque, joint_twists, link_poses, mass_matrix
from vftwin.robots.frames import mtm_base_in_display
from vftwin.robots.mtm import mtm_joints, mtm_terms
from vftwin.robots.psm import Psm
from vftwin.robots.table import arm_model
from vftwin.robots.toolbox import dh_robot
from vftwin.robots.urdf import ARM_NAMES, urdf_text
from vftwin.sim.bullet import World

# Tip poses that follow from the dVRK's published DH parameters.
PUBLISHED = json.loads(Path(__file__).with_name("published_poses.json").read_text())
ORIGIN = np.array([0, 0, 0, 0, 0, 0, 1.0])
each_arm = pytest.mark.parametrize("name", ARM_NAMES)


def postures(model, count=15):
    links = model.links
    return np.random.default_rng(0).uniform(links["lower"], links["upper"], (count, len(links)))


def as_matrix(pose):
    return np.column_stack([Rotation.from_quat(pose[3:]).as_matrix(), pose[:3]])


@each_arm
def test_the_shipped_urdf_is_the_generated_one(name):
    assert (MODELS / f"{name}.urdf").read_text() == urdf_text(name)


@each_arm
def test_all_models_agree_on_the_tips_pose(name):
    model, world = arm_model(name), World()
    body, toolbox = world.load_arm(name), dh_robot(model)
    cases = [(q, toolbox.fkine(q).A) for q in postures(model)]
    cases += [(np.array(case["q"]), np.array(case["T"])) for case in PUBLISHED[name]]
    tip = len(model.links)
    assert world.getJointInfo(body, tip)[12] == b"tip"
    for joints, expected in cases:
        for index, position in enumerate(joints):
            world.resetJointState(body, index, position)
        in_bullet = np.concatenate(world.getLinkState(body, tip, computeForwardKinematics=1)[:2])
        compiled = compose(link_poses(model.links, joints)[-1], model.tip_in_last_link)
        np.testing.assert_allclose(as_matrix(in_bullet), expected[:3], atol=1e-9)
        np.testing.assert_allclose(as_matrix(compiled), expected[:3], atol=1e-9)


@each_arm
def test_jacobian_gravity_and_mass_matrix_equal_the_toolboxs(name):
    model = arm_model(name)
    toolbox = dh_robot(model)
    for joints in postures(model):
        poses = link_poses(model.links, joints)
        twists = joint_twists(model.links, poses, tuple(poses[-1, :3]))
        np.testing.assert_allclose(twists.T, toolbox.jacob0(joints), atol=1e-9)
        gravity, inertia = (
            term(model.links, poses, twists) for term in (gravity_torque, mass_matrix)
        )
        np.testing.assert_allclose(gravity, toolbox.gravload(joints), atol=1e-9)
        np.testing.assert_allclose(inertia, toolbox.inertia(joints), atol=1e-12)


@each_arm
def test_gravity_is_the_gradient_of_the_potential_energy(name):
    links = arm_model(name).links

    def potential(joints):
        poses = link_poses(links, joints)
        heights = poses[:, 2] + Rotation.from_quat(poses[:, 3:]).apply(links["com"].copy())[:, 2]
        return 9.81 * links["mass"] @ heights

    for joints in postures(arm_model(name), 3):
        poses, steps = link_poses(links, joints), np.eye(len(links)) * 1e-6
        gradient = [(potential(joints + h) - potential(joints - h)) / 2e-6 for h in steps]
        torque = gravity_torque(links, poses, joint_twists(links, poses, tuple(poses[-1, :3])))
        np.testing.assert_allclose(torque, gradient, atol=1e-7)


@pytest.mark.parametrize("name", ["mtml", "mtmr"])
def test_bullets_mass_matrix_equals_the_toolboxs(name):
    model, world = arm_model(name), World()
    body = world.load_arm(name)
    for joints in postures(model):
        in_bullet = world.calculateMassMatrix(body, joints.tolist())
        np.testing.assert_allclose(in_bullet, dh_robot(model).inertia(joints), atol=1e-10)


def test_the_left_mtm_mirrors_the_right():
    left, right = arm_model("mtml"), arm_model("mtmr")
    signs = np.array([-1, 1, 1, -1, 1, -1, -1])
    for joints in postures(right, 5):
        pose, _, inertia, load = mtm_terms(right.links, joints, ORIGIN)
        mirrored = mtm_terms(left.links, joints * signs, ORIGIN)
        np.testing.assert_allclose(mirrored[0][:3], pose[:3] * (-1, 1, 1), atol=1e-12)
        np.testing.assert_allclose(mirrored[2], inertia * np.outer(signs, signs), atol=1e-12)
        np.testing.assert_allclose(mirrored[3], load * signs, atol=1e-12)


def test_the_working_postures_match_in_the_display():
    model, psm = arm_model("mtmr"), Psm("right")
    hand = mtm_terms(model.links, model.working_posture, mtm_base_in_display("right"))[0]
    tool = psm.pose(psm.model.working_posture)
    np.testing.assert_allclose(hand[:3], (-0.1398, 0.0088, 0.3503), atol=1e-4)
    np.testing.assert_allclose(tool[:3], (0, 0, 0.120), atol=5e-4)
    assert np.abs(displacement(hand, tool)[3:]).max() < 2e-3


def test_the_psms_inverse_kinematics_undoes_the_forward():
    psm = Psm("left")
    for joints in np.random.default_rng(1).uniform(psm.lower, psm.upper, (200, 6)):
        pose = psm.pose(joints)
        np.testing.assert_allclose(psm.joints(pose, joints[3] + 3), joints, atol=1e-9)
        assert psm.why_unreachable(pose[:3], pose[3:]) is None


def test_an_unreachable_pose_names_its_joint():
    psm = Psm("right")
    too_deep = psm.pose(np.array([0.2, 0.1, 0.3, 0, 0, 0]))
    assert psm.why_unreachable(too_deep[:3], None).startswith("its insertion would be 300 mm")
    bent = psm.pose(np.array([0.2, 0.1, 0.15, 0, 0, 1.5]))
    assert "wrist_yaw" in psm.why_unreachable(bent[:3], bent[3:])
    assert psm.why_unreachable(bent[:3], None) is None
    assert psm.why_unreachable(psm.base_in_camera[:3], None) is not None


def test_the_mtms_inverse_kinematics_keeps_the_yaw_at_zero():
    model, base = arm_model("mtmr"), mtm_base_in_display("right")
    joints = model.working_posture + np.array([0.2, -0.1, 0.2, 0.3, -0.2, 0, 0.5])
    np.testing.assert_allclose(
        mtm_joints(model, base, mtm_terms(model.links, joints, base)[0]), joints, atol=1e-9
    )
