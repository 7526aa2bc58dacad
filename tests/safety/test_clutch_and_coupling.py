import numpy as np
import pytest
from rig import STIFF_HAND, Rig, angle_between, size
from scipy.spatial.transform import Rotation

from vftwin.control import teleoperation
from vftwin.control.spring import GuideSpring
from vftwin.sim.mtm import SimulatedMtm
from vftwin.sim.pair import Pair

NO_RESISTANCE = {"stiffness": 0, "layers_mm": [100], "youngs_modulus_kpa": 1}


def clutch_and_resume():
    """Displaced in a fixture: clutch, move the hand 25 mm and twist it a little, and resume."""
    rig = Rig(STIFF_HAND | {"operator.wrist_stiffness": 0.5})
    rig.switch_on(rig.line())
    rig.move((0, 2, 0), 0.5)
    rig.wait(0.3)
    pressed = rig.now + 1  # The tick after the pedal is the first to know.
    rig.move((0, 2, -10), 0.8, turn=(0.1, 0, 0), clutch=True)
    rig.wait(0.2, clutch=True)
    twisted = rig.now
    rig.move((0, 2, -10), 0.3, clutch=True)
    rig.wait(0.2, clutch=True)
    released = rig.now
    rig.wait(0.7)
    return rig, pressed, twisted, released


@pytest.fixture(scope="module")
def clutched():
    return clutch_and_resume()


def test_while_clutched_the_tool_rests_and_the_wrench_is_zero(clutched):
    rig, pressed, _, released = clutched
    assert not rig.loop.trace["right_following"][pressed:released].any()
    assert np.ptp(rig.poses("psm")[pressed:released], axis=0).max() < 2e-5
    assert np.ptp(rig.hand_mm()[pressed:released, 2]) > 9.5
    assert not rig.force()[pressed:released].any()
    assert not rig.torque()[pressed:released].any()


def test_the_orientation_is_locked_while_clutched(clutched):
    rig, pressed, twisted, _ = clutched
    hand = rig.poses("mtm")
    assert np.degrees(angle_between(hand[pressed:twisted], hand[pressed])).max() < 1


def test_without_the_lock_the_hand_turns_it(monkeypatch):
    monkeypatch.setattr(SimulatedMtm, "lock", lambda _: None)
    rig, pressed, twisted, _ = clutch_and_resume()
    assert np.degrees(angle_between(rig.poses("mtm")[twisted], rig.poses("mtm")[pressed])) > 3


def test_coupling_resumes_without_a_jump(clutched):
    rig, pressed, _, released = clutched
    assert size(np.diff(rig.poses("psm", released - 1)[:, :3], axis=0)).max() < 1e-5
    assert size(np.diff(rig.force(released - 1), axis=0)).max() < 0.02
    np.testing.assert_allclose(rig.force()[-1], rig.force()[pressed - 2], atol=0.08)


def test_without_a_new_ramp_the_force_jumps_on_resuming(monkeypatch):
    restart = GuideSpring.restart
    monkeypatch.setattr(GuideSpring, "restart", lambda s: hasattr(s, "_ramp") or restart(s))
    rig, _, _, released = clutch_and_resume()
    assert size(np.diff(rig.force(released - 1), axis=0)).max() > 0.2


def test_without_new_anchors_the_tool_jumps_on_resuming(monkeypatch):
    engage = Pair.engage

    def engage_as_at_first(pair):
        engage(pair)
        pair._anchors = pair.__dict__.setdefault("first_anchors", pair._anchors)

    monkeypatch.setattr(Pair, "engage", engage_as_at_first)
    rig, _, _, released = clutch_and_resume()
    assert size(np.diff(rig.poses("psm", released - 1)[:, :3], axis=0)).max() > 5e-4


@pytest.mark.parametrize("seed", range(3))
def test_any_base_rotation_changes_the_numbers_and_not_the_feel(seed):
    base = Rotation.random(random_state=seed)
    rigs = [Rig(), Rig({"teleoperation.base_rotation_deg": base.as_rotvec(degrees=True).tolist()})]
    for rig in rigs:
        rig.switch_on(True)
        rig.move((1, 6, 9), 1.0, turn=(0.1, -0.05, 0.05))
        rig.wait(0.8)
    plain, turned = rigs
    assert size(plain.force()).max() > 0.3
    np.testing.assert_allclose(turned.force(), plain.force(), atol=2e-3)
    np.testing.assert_allclose(turned.torque(), plain.torque(), atol=1e-4)

    hand, tool = turned.poses("mtm")[[0, -1]], turned.poses("psm")[[0, -1]]
    moved = base.apply(0.4 * (hand[1, :3] - hand[0, :3]))
    np.testing.assert_allclose(tool[1, :3] - tool[0, :3], moved, atol=1e-4)
    mismatch = Rotation.from_quat(tool[:, 3:]).inv() * base * Rotation.from_quat(hand[:, 3:])
    assert np.all(mismatch.magnitude() < (1e-9, 5e-3))


def push_past_the_insertion_limit():
    """The phantom is so far away that the PSM's insertion ends just below it."""
    rig = Rig(STIFF_HAND | {"phantom": {"centre_mm": [0, 0, 215], **NO_RESISTANCE}})
    psm = rig.loop.twin.pairs["right"].psm
    shaft = rig.tool_start[:3] - psm.kinematics.base_in_camera[:3]
    shaft /= size(shaft)
    spare_mm = (0.24 - psm.joints.positions[2]) * 1e3
    rig.switch_on(rig.path([shaft * 0, shaft * (spare_mm - 1)], sigma_mm=3.1))
    rig.move(shaft * (spare_mm + 5), 1.5)
    rig.wait(1.5)
    at_the_limit = size(rig.force()[-1]), psm.joints.positions[2]
    rig.move((0, 0, 0), 1.0)
    rig.wait(1.5)
    return rig, *at_the_limit


def test_nothing_winds_up_at_a_joint_limit():
    rig, force, insertion = push_past_the_insertion_limit()
    assert insertion == pytest.approx(0.24, abs=1e-4)
    assert force == pytest.approx(0.4, abs=0.15)  # The tool is 1 mm past the path's end.
    assert size(rig.arm.psm_pose[:3] - rig.tool_start[:3]) < 1e-4
    assert size(rig.force()[-1]) < 0.1


def test_without_the_setpoint_check_the_force_winds_up(monkeypatch):
    monkeypatch.setattr(teleoperation, "_follow", lambda *given: teleoperation.couple(*given[:-1]))
    assert push_past_the_insertion_limit()[1] > 1.5
