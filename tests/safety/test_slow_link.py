"""A delay that the controller is told of softens the fixture. One that it is not is a fault."""

import numpy as np
import pytest
from held_robot import beside_the_tool, held_robot
from paths import UPRIGHT, arm_at, fixture_through, helix
from rig import RATE, STIFF_HAND, STIFFEST, Rig, last_motion, let_go, size
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

import vftwin
from vftwin._errors import InputWarning
from vftwin.backend import Hand
from vftwin.control.link import Link
from vftwin.control.swing import SwingDetector
from vftwin.runtime.loop import ControlLoop
from vftwin.scenario.loading import load_scenario
from vftwin.sim.mtm import SimulatedMtm

# The roll's and the wrist's inertia, and the friction: the corners of what test_hands_off sweeps.
ARMS = {"nominal": (1, 1, 1), "light": (0.5, 0.5, 0.5), "heavy": (10, 2, 0.5)}


def pulled_and_twisted(delay_ms, arm="light", overrides=None, *, told=True):
    keys = ("roll_inertia_scale", "wrist_inertia_scale", "friction_scale")
    simulation = dict(zip(keys, ARMS[arm], strict=True), latency_ticks=delay_ms // 5)
    rig = Rig({"simulation": simulation, **(overrides or {})})
    if not told:
        rig.loop.backend.link_delay = 0.0
    rig.switch_on(rig.line())
    rig.move((0, 5, 0), 0.8, turn=0.3 * rig.arm.mtm_jacobian[3:, 6] + (0.1, 0.05, 0))
    rig.wait(0.3)
    assert rig.loop.fault is None
    return rig


@pytest.mark.parametrize("overrides", [{}, STIFFEST], ids=["default", "stiffest"])
@pytest.mark.parametrize("arm", ARMS)
@pytest.mark.parametrize("delay_ms", [20, 30, 50, 100])
def test_told_of_the_delay_a_released_arm_rests_and_is_guided_again(delay_ms, arm, overrides):
    rig = pulled_and_twisted(delay_ms, arm, overrides)
    speeds = let_go(rig)
    print(f"at rest after {last_motion(speeds):.2f} s, fastest joint {speeds.max():.1f} rad/s")
    assert last_motion(speeds) < 2.5

    turn = Rotation.from_quat(rig.arm.mtm_pose[3:]) * Rotation.from_quat(rig.hand_start[3:]).inv()
    rig.aim = np.r_[rig.hand_mm()[-1], turn.as_rotvec()]
    rig.move((0, 0, 0), 0.8)
    rig.move((0, 1.5, 0), 0.8, turn=(0.03, 0, 0))
    rig.wait(0.3)
    assert rig.loop.fault is None
    in_the_hand = min(1000 * (15 / delay_ms) ** 2, np.inf if overrides else 160)
    stretch = rig.hand_mm()[-1, 1] / rig.scale * 1e-3
    assert -rig.force()[-1, 1] / stretch == pytest.approx(in_the_hand, rel=0.15)
    assert rig.torque()[-1, 0] < 0


@pytest.mark.parametrize("delay_ms", [25, 50])
def test_neither_told_nor_watched_it_spins(delay_ms, monkeypatch):
    monkeypatch.setattr(SwingDetector, "is_swinging", lambda *_: False)
    roll = let_go(pulled_and_twisted(delay_ms, told=False))[:, 6]
    assert roll[RATE // 2 :].max() > 20


@pytest.mark.parametrize("delay_ms", [25, 50, 100, 200])
@pytest.mark.parametrize("arm", ["nominal", "light"])
def test_a_wrist_that_keeps_swinging_is_a_fault_within_half_a_second(arm, delay_ms):
    rig = pulled_and_twisted(max(delay_ms, 40 * (arm == "nominal")), arm, told=False)
    rig.wait(0.5, holding=False)
    assert str(rig.loop.fault).startswith("oscillation: the right MTM")
    assert not rig.loop.wrenches["right"].any()


@pytest.mark.parametrize(("delay_ms", "arm"), [(50, "light"), (75, "nominal"), (100, "nominal")])
def test_so_is_an_arm_that_swings_while_its_wrist_is_not_guided(delay_ms, arm):
    rig = pulled_and_twisted(delay_ms, arm, {"controller.rotational_stiffness": 0}, told=False)
    while size(rig.arm.mtm_twist[:3]) < 0.13:
        rig.tick(rig.aim, holding=False)
    rig.wait(0.5, holding=False)
    assert str(rig.loop.fault).startswith("oscillation")


def fault_after(twists, fixture=True):
    """Seconds until `vftwin.Controller` faults at these speeds, or None."""
    controller = vftwin.Controller(fixture_through(*helix([-1, 0, 1], 0.05)) if fixture else None)
    for tick, twist in enumerate(twists):
        wrench = controller.step(arm_at((0, 0, 0.001), UPRIGHT, twist))
        if controller.fault:
            assert str(controller.fault).startswith("oscillation")
            assert not wrench.any()
            return tick / RATE
    return None


@pytest.mark.parametrize(
    ("axis", "speed", "hertz"), [(5, 80, 0), (5, 5, 8), (3, 10, 2.5), (1, 0.3, 2.5), (0, 0.15, 6)]
)
def test_the_controller_in_a_loop_of_ones_own_sees_it_too(axis, speed, hertz):
    twists = np.outer(speed * np.cos(2 * np.pi * hertz * np.arange(RATE) / RATE), np.eye(6)[axis])
    assert fault_after(twists) < 0.5
    assert fault_after(twists, fixture=False) is None


def test_a_slow_swing_is_a_fault_only_under_a_strong_force_and_after_a_few_more():
    speeds = 0.2 * np.sin(2 * np.pi * np.arange(4 * RATE) / RATE)
    across, along = (np.r_[UPRIGHT.apply(axis), 0, 0, 0] for axis in np.eye(3)[:2])
    assert 2 < fault_after(np.outer(speeds, across)) < 4
    assert fault_after(np.outer(speeds, along)) is None


@pytest.mark.parametrize("seed", range(3))
def test_five_minutes_at_a_surgeons_pace_are_no_fault(seed):
    """Smooth noise, with the speeds' median and 95th percentile that surgeons were measured at."""
    random, detector = np.random.default_rng(seed), SwingDetector()

    def motion(median, fast):
        heading = gaussian_filter1d(random.normal(size=(300 * RATE, 3)), 0.15 * RATE, axis=0)
        zeal = gaussian_filter1d(random.normal(size=300 * RATE), 0.4 * RATE)
        velocity = heading * np.exp(0.9 * zeal / zeal.std())[:, None]
        velocity *= fast / np.percentile(size(velocity), 95)
        assert np.median(size(velocity)) > 0.8 * median
        return velocity

    twists = np.hstack([motion(0.014, 0.071), motion(0.18, 1.0)])
    assert not any(detector.is_swinging(twist, np.ones(6)) for twist in twists)


def test_up_to_15_ms_nothing_is_softer():
    rig = Rig(STIFF_HAND | {"simulation": {"latency_ticks": 2, "jitter": 0.005}})
    rig.switch_on(rig.line())
    assert rig.readouts[-1][1:5] == pytest.approx((1000, 1000, 0.15, 0.15))


def test_the_fixture_softens_at_once_and_stiffens_by_the_ramp():
    link = Link(load_scenario("skin").controller)
    link.update(0.06)
    assert link.share == pytest.approx(0.25)
    link.update(0.0)
    assert link.share == pytest.approx(0.25 + 1 / (0.5 * RATE))


@pytest.mark.parametrize("latency", [6, 20])
def test_the_released_left_arm_rests_too(latency):
    loop = ControlLoop(load_scenario("white", {"simulation.latency_ticks": latency}))
    loop.reset(0)
    aims = loop.twin.scene().hands
    for _ in range(round(2.5 * RATE)):
        loop.tick({"right": Hand(aims["right"]), "left": Hand(aims["left"], holding=False)})
    assert loop.fault is None
    assert np.abs(loop.twin.pairs["left"].mtm.joints.speeds).max() < 0.02


def run(overrides, scenario="skin", **arguments):
    return vftwin.run(scenario, overrides={"time_limit": 3} | overrides, **arguments)


def test_a_warning_says_where_the_delay_softens_the_fixture():
    def said(ticks, **settings):
        summary = run({"simulation.latency_ticks": ticks, "controller": settings}).summary
        return [warning for warning in summary["warnings"] if warning.startswith("The delay")]

    assert not said(3)
    assert not said(4, rotational_stiffness=0)
    assert "up to 50 ms. That softens the fixture" in said(10)[0]
    with pytest.warns(InputWarning, match="50 ms. That softens"):
        vftwin.Controller(None, link_delay=0.05)


@pytest.mark.parametrize("slow", [{"simulation.latency_ticks": 21}, {"controller.link_delay": 0.2}])
def test_past_100_ms_neither_hand_gets_a_force_and_the_run_says_why(slow):
    trial = run(slow, "white")
    assert (trial.summary["outcome"], trial.summary["max_force_n"]) == ("timeout", 0)
    assert "Over 100 ms there is no force" in trial.summary["warnings"][0]
    assert "the link was too slow" in str(trial)


class LettingGo(vftwin.Operator):
    def act(self, scene):
        if scene.time == 0:
            self.aim = scene.hands["right"]
        self.aim[1] += 0.004 / RATE * (1 < scene.time < 2)
        return {"right": Hand(self.aim, holding=scene.time < 2)}


def test_the_summary_has_the_work_that_reached_the_hand_and_says_if_it_is_too_much(monkeypatch):
    """The twin's MTM is asked what it applied, which the summary cannot see."""
    applied, sense = [], SimulatedMtm.sense

    def watched(mtm):
        sense(mtm)
        applied.append((mtm._held["wrench"][0, :3].copy(), mtm.pose[:3].copy()))

    start = run({"teleoperation.scale": 1, "time_limit": 0.01}, fixture=None).trace.iloc[0]
    tool = start[["right_psm_x", "right_psm_y", "right_psm_z"]].to_numpy()
    line = vftwin.Fixture(tool + np.outer([-0.02, 0.02], [1, 0, 0]), None, [np.eye(3) * 9e-6] * 2)
    monkeypatch.setattr(SimulatedMtm, "sense", watched)
    slow = {"simulation": {"latency_ticks": 3, "friction_scale": 0, "wrist_inertia_scale": 0.5}}
    undamped = {"teleoperation.scale": 1, "controller.damping_ratio": 0.05}
    summary = run(slow | undamped, fixture=line, operator=LettingGo).summary
    force, position = map(np.array, zip(*applied, strict=True))
    work_mj = np.cumsum(np.sum(force[1:] * np.diff(position, axis=0), axis=1)).max() * 1e3
    assert work_mj > 3
    assert summary["max_net_work_mj"] == pytest.approx(work_mj, rel=0.01)
    assert "past its bound of 2 mJ" in " ".join(summary["warnings"])


def test_a_real_robot_of_any_kind_limits_the_reserve():
    def on_a_robot(reserve_mj):
        overrides = {"controller.energy_reserve_mj": reserve_mj, "time_limit": 0.1}
        return run(overrides, backend=held_robot(), fixture=beside_the_tool())

    assert on_a_robot(10).summary["max_force_n"] > 0
    with pytest.raises(vftwin.InputError, match="on a real robot it must be at most 10, found 11"):
        on_a_robot(11)


def test_a_backends_delay_acts_at_once_and_a_person_is_told_why_the_force_ends(caplog):
    def slowing_down(robot):
        robot.link_delay = 0.2 if 150 <= robot.tick < 200 else 0.0

    trial = run({"time_limit": 1.6}, backend=held_robot(slowing_down), fixture=beside_the_tool())
    force = trial.trace["right_mtm_fy"].to_numpy()
    assert force[149] == pytest.approx(force[-1]) == pytest.approx(0.4)
    assert not force[150:200].any()
    assert np.diff(force).max() < 0.02
    assert caplog.text.count("Over 100 ms there is no force") == 1
