"""The simulated arms against conservation laws and closed forms."""

import numpy as np
import pytest
from rig import RATE, STIFFEST_HAND, Rig, angle_between, load_of, size
from scipy.spatial.transform import Rotation

from vftwin.backend import Hand
from vftwin.robots.chain import link_poses
from vftwin.robots.table import arm_model, jaws
from vftwin.robots.toolbox import dh_robot
from vftwin.sim.bullet import World, pybullet

NO_FRICTION = {"simulation.friction_scale": 0}
MTM = arm_model("mtmr")


def mtm_of(rig):
    return rig.loop.twin.pairs["right"].mtm


def launch(rig, speeds):
    mtm = mtm_of(rig)
    for index, (angle, speed) in enumerate(zip(mtm.joints.positions, speeds, strict=True)):
        rig.loop.twin._world.resetJointState(mtm.body, index, angle, speed)
    mtm.joints.read()
    mtm.sense()


def kinetic_energy(mtm):
    return mtm.joints.speeds @ mtm.mass_matrix @ mtm.joints.speeds / 2


def push(rig, wrench, duration):
    for _ in range(round(duration * RATE)):
        rig.loop.twin.send({"right": np.array(wrench, float)}, {})


def test_the_unforced_arm_conserves_energy_as_it_falls():
    world, toolbox = World(), dh_robot(MTM)
    body = world.load_arm("mtmr")
    world.setGravity(0, 0, -9.81)
    world.setTimeStep(1e-3)
    for index, angle in enumerate(MTM.working_posture):
        world.resetJointState(body, index, angle)
    kinetic, potential = [], []
    for _ in range(150):  # A limit would stop it soon after.
        joints, speeds = np.array([state[:2] for state in world.getJointStates(body, range(7))]).T
        poses = link_poses(MTM.links, joints.copy())
        centres = poses[:, :3] + Rotation.from_quat(poses[:, 3:]).apply(MTM.links["com"].copy())
        kinetic.append(speeds @ toolbox.inertia(joints) @ speeds / 2)
        potential.append(9.81 * MTM.links["mass"] @ centres[:, 2])
        world.stepSimulation()
    drift = np.ptp(np.add(kinetic, potential)) / max(kinetic)
    print(f"energy drift {drift:.2%} of {max(kinetic):.3f} J exchanged")
    assert max(kinetic) > 0.1
    assert drift < 0.01


@pytest.mark.parametrize(("friction", "kept"), [(0, (0.995, 1.005)), (1, (0, 0.01))])
def test_the_compensated_arm_coasts_only_without_friction(friction, kept):
    rig = Rig({"simulation.friction_scale": friction})
    mtm = mtm_of(rig)
    launch(rig, [0.1, -0.1, 0.1, 0.02, 0.1, 0, 1])
    before = kinetic_energy(mtm)
    push(rig, np.zeros(6), 1.0)
    assert kept[0] <= kinetic_energy(mtm) / before <= kept[1]


@pytest.mark.parametrize("overrides", [{}, NO_FRICTION | {"simulation.wrist_inertia_scale": 2}])
@pytest.mark.parametrize("scenario", ["skin", "white"])
def test_the_arm_stays_where_it_is_left(overrides, scenario):
    rig = Rig(overrides, scenario)
    before = rig.loop.twin.scene().hands
    push(rig, np.zeros(6), 2.0)
    for side, pose in rig.loop.twin.scene().hands.items():
        np.testing.assert_allclose(pose, before[side], atol=1e-6)


def test_a_wrench_accelerates_the_arm_as_its_mass_matrix_says():
    rig = Rig(NO_FRICTION | {"simulation.roll_inertia_scale": 3})
    mtm, wrench = mtm_of(rig), np.array([0.5, -0.3, 0.4, 0.001, 0.002, -0.001])
    inertia = mtm.mass_matrix.copy()
    roll = mtm.jacobian[3:].T @ mtm.jacobian[3:, 6]
    inertia += 2e-5 * np.outer(roll, roll)
    expected = np.linalg.solve(inertia, mtm.jacobian.T @ wrench) / RATE
    push(rig, wrench, 1 / RATE)
    np.testing.assert_allclose(mtm.joints.speeds, expected, rtol=5e-3, atol=1e-5)


def test_friction_dissipates_what_the_table_says():
    """Including the elbow's, which acts on q2 + q3."""
    rig, links = Rig(), MTM.links
    mtm = mtm_of(rig)
    launch(rig, [0.5, 0.6, -0.2, 0, 0, 0, 0])
    before, lost = kinetic_energy(mtm), 0.0
    for _ in range(40):
        joints = np.array(mtm.joints.positions)
        push(rig, np.zeros(6), 1 / RATE)
        steps = mtm.joints.positions - joints
        steps[2] += steps[1]
        lost += links["coulomb"] @ np.abs(steps) + links["viscous"] @ steps**2 * RATE
    assert before - kinetic_energy(mtm) == pytest.approx(lost, rel=0.01)


def test_the_motors_saturate_and_the_joints_stop():
    rig = Rig(NO_FRICTION)
    mtm = mtm_of(rig)
    wrench = np.array([100.0, 0, 0, 0, 0, 0])
    torque = np.clip(
        load_of(mtm) + mtm.jacobian.T @ wrench, -MTM.links["effort"], MTM.links["effort"]
    )
    expected = np.linalg.solve(mtm.mass_matrix, torque - load_of(mtm)) / RATE
    push(rig, wrench, 1 / RATE)
    np.testing.assert_allclose(mtm.joints.speeds[:3], expected[:3], rtol=0.01)
    push(rig, wrench, 2.0)
    assert mtm.joints.positions[0] == pytest.approx(MTM.links["lower"][0], abs=0.01)


def turn_about_the_yaw_axis():
    rig = Rig({"operator.wrist_stiffness": 6})
    turn = mtm_of(rig).jacobian[3:, 5] * 0.6
    rig.move((0, 0, 0), 1.5, turn=turn)
    rig.wait(1.0)
    assert angle_between(rig.arm.mtm_pose, rig.hand_start) == pytest.approx(0.6, abs=0.02)
    return abs(mtm_of(rig).joints.positions[5])


def test_the_platform_turns_to_keep_the_wrists_yaw_small():
    assert turn_about_the_yaw_axis() < 0.1


def test_without_the_platform_the_yaw_takes_the_whole_turn(monkeypatch):
    monkeypatch.setattr("vftwin.sim.mtm._hold_platform_torque", lambda *_: None)
    assert turn_about_the_yaw_axis() > 0.5


def test_the_hand_is_the_spring_that_it_is_set_to():
    rig = Rig(NO_FRICTION | {"operator.hand_stiffness": 250})
    for _ in range(2 * RATE):
        rig.loop.twin.send(
            {"right": np.array([1, 0, 0, 0, 0.02, 0])}, {"right": Hand(rig.hand_start)}
        )
    pose = mtm_of(rig).pose
    np.testing.assert_allclose(pose[:3] - rig.hand_start[:3], (1 / 250, 0, 0), atol=1e-5)
    assert angle_between(pose, rig.hand_start) == pytest.approx(0.02 / 2.0, rel=0.01)


@pytest.mark.parametrize("physics_rate", [200, 800])
def test_the_reported_hand_force_is_what_accelerates_the_hand_and_the_arm(physics_rate):
    """Newton's law over each tick, by joint, with the hand's own inertia riding on the arm."""
    rig = Rig(NO_FRICTION | {"simulation.physics_rate": physics_rate})
    mtm, person, aim = mtm_of(rig), rig.loop.scenario.operator, rig.hand_start.copy()
    aim[:3] += 1e-3
    carried = np.repeat([person.hand_mass, person.wrist_inertia], 3)
    for _ in range(20):
        before = mtm.joints.speeds
        rig.loop.twin.send({"right": np.zeros(6)}, {"right": Hand(aim)})
        inertia = mtm.mass_matrix + mtm.jacobian.T * carried @ mtm.jacobian
        needed = inertia @ (mtm.joints.speeds - before) * RATE
        np.testing.assert_allclose(mtm.jacobian.T @ mtm.hand_wrench, needed, atol=3e-4)


@pytest.mark.parametrize(("mass", "inertia"), [(0.1, 0.001), (5, 0.02)])
@pytest.mark.parametrize(("damping", "wrist_damping"), [(1, 0.005), (200, 0.5)])
def test_the_stiffest_hand_makes_no_energy(mass, inertia, damping, wrist_damping):
    """At the schema's bounds and without friction, its damper gets what its spring loses."""
    hand = {"hand_mass": mass, "hand_damping": damping}
    hand |= {"wrist_inertia": inertia, "wrist_damping": wrist_damping}
    rig = Rig(NO_FRICTION | STIFFEST_HAND | {f"operator.{key}": x for key, x in hand.items()})
    mtm, aim = mtm_of(rig), rig.hand_start.copy()
    aim[:3] += 1e-3
    aim[3:] = (Rotation.from_rotvec([0.01] * 3) * Rotation.from_quat(aim[3:])).as_quat()

    def energy():
        springs = 5000 * size(mtm.pose[:3] - aim[:3]) ** 2 + 20 * angle_between(mtm.pose, aim) ** 2
        carried = mass * size(mtm.twist[:3]) ** 2 + inertia * size(mtm.twist[3:]) ** 2
        return kinetic_energy(mtm) + (springs + carried) / 2

    energies, absorbed = [energy()], [0.0]
    for _ in range(2 * RATE):
        before = mtm.pose
        rig.loop.twin.send({"right": np.zeros(6)}, {"right": Hand(aim)})
        steps = size(mtm.pose[:3] - before[:3]), angle_between(mtm.pose, before)
        absorbed.append(np.dot((damping, wrist_damping), np.square(steps)) * RATE)
        energies.append(energy())
    balance = (energies + np.cumsum(absorbed)) / energies[0]
    print(f"balance {balance.min():.3f} to {balance.max():.3f}, finally {balance[-1]:.3f}")
    assert balance[-1] == pytest.approx(1, abs=0.01)
    # A mode of ω ripples by (ω h / 2)² without drifting, and the fastest is at about 130 rad/s.
    assert np.ptp(balance) < (130 / RATE / 2) ** 2


@pytest.mark.parametrize("latency", [0, 2])
def test_a_wrench_arrives_after_the_latency(latency):
    rig = Rig({"simulation.latency_ticks": latency})
    moving = []
    for _ in range(4):
        push(rig, [2, 0, 0, 0, 0, 0], 1 / RATE)
        moving.append(size(mtm_of(rig).joints.speeds) > 1e-4)
    assert moving.index(True) == latency


def test_the_encoders_count_in_steps():
    rig = Rig({"simulation.encoder_resolution": 0.01})
    rig.move((0, 0, 0), 1.0, turn=mtm_of(rig).jacobian[3:, 6] * 0.1)
    steps = angle_between(rig.poses("mtm")[1:], rig.poses("mtm")[:-1])
    assert 9 <= np.count_nonzero(np.isclose(steps, 0.01, atol=1e-3)) <= 12


def test_the_shaft_stays_on_the_remote_centre_and_the_scissors_work():
    rig = Rig()
    psm, world = rig.loop.twin.pairs["right"].psm, rig.loop.twin._world
    rig.move((10, 8, -5), 1.0, turn=(0.2, 0, 0.2))
    carriage, wrist = (
        np.array(world.getLinkState(psm.body, link, computeForwardKinematics=1)[4])
        for link in (2, 4)
    )
    assert size(np.cross(carriage, wrist)) / size(wrist - carriage) < 1e-6
    assert rig.arm.jaw == pytest.approx(jaws().opening, abs=1e-3)
    rig.wait(0.4, opening=0.0)
    assert rig.arm.jaw == pytest.approx(0, abs=2e-3)
    assert size(rig.arm.psm_pose[:3] - rig.arm.psm_setpoint[:3]) < 1e-4


def test_a_world_disconnects_once_whether_it_is_closed_or_forgotten():
    forgotten = World()
    client = forgotten.client
    forgotten.stepSimulation()
    del forgotten
    assert not pybullet.isConnected(client)
    closed = World()
    closed.close()
    successor = World()  # It gets the same client number.
    closed.close()
    del closed
    assert pybullet.isConnected(successor.client)
