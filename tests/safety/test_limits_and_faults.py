import numpy as np
import pytest
from rig import RATE, STIFF_HAND, Rig, load_of, size

import vftwin
from vftwin.control import controller, safety
from vftwin.robots.table import arm_model

HARSH = {"controller.stiffness": [4000] * 3, "controller.rotational_stiffness": [2] * 3}
FIRM_WRIST = {"operator.wrist_stiffness": 12, "operator.wrist_damping": 0.2}
NO_CAPS = {"controller.max_force": 100, "controller.max_torque": 100}
NO_RATE_CAPS = {"controller.max_force_rate": 1e5, "controller.max_torque_rate": 1e5}


def yank(overrides, duration=0.08):
    """Returns the rig, and each motor's share of its limit at every tick."""
    rig = Rig(STIFF_HAND | FIRM_WRIST | HARSH | {"controller.max_mode_frequency": 60} | overrides)
    rig.switch_on(rig.path([(0, 0, -20), (0, 0, 20)], sigma_mm=3.1))  # It is weakest along x.
    mtm, shares, tick = rig.loop.twin.pairs["right"].mtm, [], rig.tick

    def watched_tick(aim):
        jacobian, load = mtm.jacobian, load_of(mtm)
        tick(aim)
        shares.append(np.abs(load + jacobian.T @ rig.loop.wrenches["right"]))

    rig.tick = watched_tick
    rig.move((5.4, 2.4, 0), duration, turn=(0.2, 0.1, 0))
    rig.wait(0.5)
    return rig, np.array(shares) / arm_model("mtmr").links["effort"]


def test_force_torque_and_their_rates_are_capped():
    rig, motor_shares = yank({})
    assert 2.9 < size(rig.force()).max() <= 3 + 1e-9
    assert 0.049 < size(rig.torque()).max() <= 0.05 + 1e-9
    assert size(np.diff(rig.force(), axis=0)).max() * RATE <= 60 + 1e-6
    assert size(np.diff(rig.torque(), axis=0)).max() * RATE <= 2 + 1e-6
    assert motor_shares.max() < 1


def test_without_the_caps_all_four_are_exceeded():
    rig, _ = yank(NO_CAPS | NO_RATE_CAPS)
    assert size(rig.force()).max() > 3.2
    assert size(rig.torque()).max() > 0.06
    assert size(np.diff(rig.force(), axis=0)).max() * RATE > 70
    assert size(np.diff(rig.torque(), axis=0)).max() * RATE > 2.2


@pytest.mark.parametrize("caps", [{}, NO_CAPS])
def test_a_limited_force_keeps_its_direction_and_no_motor_saturates(caps):
    rig, motor_shares = yank(caps | {"controller.rotational_stiffness": [0] * 3}, duration=0.5)
    force, offset = rig.force()[-1], rig.hand_mm()[-1] * (1, 1, 0)
    assert size(force) < 0.7 * 0.4 * 4 * size(offset)
    assert force @ offset / (size(force) * size(offset)) < -np.cos(np.radians(1))
    assert motor_shares.max() < 1


def force_on_the_way_back():
    """From far beyond where the spring reaches the cap, to where it still does."""
    rig = Rig(STIFF_HAND | HARSH)
    rig.switch_on(rig.line())
    rig.move((0, 6, 0), 0.8)
    rig.wait(0.5)
    assert size(rig.force()[-1]) == pytest.approx(3, abs=0.01)
    start = rig.now
    rig.move((0, 4, 0), 0.25)
    return size(rig.force(start)).min()


def test_the_damper_still_acts_when_the_spring_is_at_the_cap():
    assert force_on_the_way_back() < 2.6


def test_a_spring_over_the_cap_would_drown_out_the_damper(monkeypatch):
    monkeypatch.setattr(controller, "_capped_shares", lambda wrenches, paid, *_: paid)
    assert force_on_the_way_back() == pytest.approx(3, abs=0.01)


def test_without_the_motor_limit_a_motor_saturates(monkeypatch):
    monkeypatch.setattr(safety, "_motor_share", lambda *_: 1.0)
    assert yank(NO_CAPS)[1].max() > 1.5


def nearly_singular(arm):
    left, values, right = np.linalg.svd(arm.mtm_jacobian, full_matrices=False)
    return arm._replace(mtm_jacobian=left * np.r_[values[:-1], 0.005] @ right)


SPOILERS = {
    "invalid state: pose": lambda arm: arm._replace(mtm_pose=arm.mtm_pose * np.nan),
    "invalid state: twist": lambda arm: arm._replace(mtm_twist=np.full(6, np.inf)),
    "invalid state: quaternion": lambda arm: arm._replace(psm_setpoint=np.zeros(7)),
    "invalid state: scale": lambda arm: arm._replace(scale=0.0),
    "invalid state: mass": lambda arm: arm._replace(mtm_mass_matrix=np.zeros((7, 7))),
    "stale state: old": lambda arm: arm._replace(age=0.1),
    "stale state: nan": lambda arm: arm._replace(age=np.nan),
    "singular posture: jacobian": nearly_singular,
}


def spoil_one_tick(name):
    rig = Rig(STIFF_HAND)
    rig.switch_on(rig.line(y=1.5))
    assert size(rig.force()[-1]) > 0.4
    rig.loop.state = rig.loop.state._replace(arms={"right": SPOILERS[name](rig.arm)})
    rig.wait(0.05)
    return rig


@pytest.mark.parametrize("name", SPOILERS)
def test_a_bad_state_is_a_named_fault_and_zero_force_for_good(name):
    rig = spoil_one_tick(name)
    assert str(rig.loop.fault).startswith(name.split(":")[0])
    assert not rig.force()[-1].any()
    assert not rig.torque()[-1].any()
    assert not rig.loop.twin.pairs["right"].mtm._held["wrench"].any()
    assert not rig.loop.controller.step(rig.loop.twin.read().arms)["right"].any()


@pytest.mark.parametrize("name", ["stale state: old", "singular posture: jacobian"])
def test_without_the_check_the_force_goes_on(name, monkeypatch):
    monkeypatch.setattr(controller, "check_state", lambda *_: None)
    assert size(spoil_one_tick(name).force()[-1]) > 0.1


def test_the_arm_pushed_onto_its_yaw_axis_is_singular():
    rig = Rig(STIFF_HAND)
    rig.switch_on(rig.line())
    mtm = rig.loop.twin.pairs["right"].mtm
    mtm.reset(np.array([0, 1.13, 0.75, 0.9, 0.5, 0, -2.1]))
    rig.loop.state = rig.loop.state._replace(arms={"right": rig.loop.twin.pairs["right"].report()})
    rig.wait(0.01)
    assert str(rig.loop.fault).startswith("singular posture")


class Failing(vftwin.Guide):
    def __init__(self, pose, failure):
        self.pose, self.failure, self.calls = pose, failure, 0

    def attractor(self, tool_pose):
        self.calls += 1
        good = vftwin.Attractor(self.pose, np.eye(6) * 1e5)
        return good if self.calls < 100 else self.failure(good)


@pytest.mark.parametrize(
    "failure",
    [
        lambda good: good._replace(precision=np.full((6, 6), np.nan)),
        lambda good: good._replace(pose=good.pose[:3]),
        lambda good: good._replace(free_direction=np.ones(3)),
    ],
)
def test_a_guide_that_talks_nonsense_is_a_fault(failure):
    rig = Rig()
    rig.switch_on(Failing(rig.tool_start + np.eye(7)[0] * 0.0015, failure))
    assert str(rig.loop.fault).startswith("invalid attractor: Failing")
    assert not rig.loop.wrenches["right"].any()


def test_an_exception_leaves_zero_force():
    rig = Rig()
    with pytest.raises(ZeroDivisionError):
        rig.switch_on(Failing(rig.tool_start + np.eye(7)[0] * 0.0015, lambda _: 1 / 0))
    assert size(rig.force()[-1]) > 0.1
    assert not rig.loop.twin.pairs["right"].mtm._held["wrench"].any()
