"""A held arm feels the full stiffness, and one that is let go inside the tube comes to rest."""

import itertools

import numpy as np
import pytest
from rig import RATE, Rig, angle_between, size
from scipy.spatial.transform import Rotation

from vftwin.control.grip import GripEstimate

AT_REST = 0.02  # rad/s, at every joint
IMPERFECT = {"simulation.jitter": 0.005, "simulation.encoder_resolution": 0.003}
INERTIAS = [(0.5, 0.5), (0.5, 2), (5, 0.5), (5, 2)]
LIGHT_GRIP = {"wrist_stiffness": 1.0, "wrist_damping": 0.02, "wrist_inertia": 0.001}


def let_go(rig):
    """Returns the joints' speeds."""
    speeds = []
    for _ in range(3 * RATE):
        rig.tick(rig.aim, holding=False)
        speeds.append(rig.loop.twin.pairs["right"].mtm.joints.speeds)
    return np.abs(speeds)


def last_motion(speeds):
    return np.flatnonzero(speeds.max(axis=1) > AT_REST).max(initial=0) / RATE


def release(overrides, seed):
    """Pull to a random place in the tube, twist, and let go."""
    random = np.random.default_rng(seed)
    rig = Rig(overrides, seed=seed)
    rig.switch_on(rig.line())
    angle, reach = random.uniform(0, 2 * np.pi), random.uniform(3, 13)
    roll = rig.arm.mtm_jacobian[3:, 6] * 0.4
    offset = (0, reach * np.cos(angle), reach * np.sin(angle))
    rig.move(offset, 0.6, turn=roll + random.normal(0, 0.15, 3))
    assert rig.readouts[-1].distance < 4
    return rig, let_go(rig)


def release_the_roll(inertia, latency, friction, grip, angle_deg):
    simulation = {
        "roll_inertia_scale": inertia,
        "latency_ticks": latency,
        "friction_scale": friction,
    }
    rig = Rig({"simulation": simulation, "operator": grip})
    rig.switch_on(rig.line())
    rig.move((0, 0, 0), 0.4, turn=rig.arm.mtm_jacobian[3:, 6] * np.radians(angle_deg))
    rig.wait(0.1)
    speeds = let_go(rig)
    assert rig.loop.fault is None
    return speeds


@pytest.mark.parametrize("grip", [{}, LIGHT_GRIP], ids=["firm", "light"])
@pytest.mark.parametrize(("axis", "stiffness"), [(0, 0.2), (1, 0.2), (2, 0.05)])
def test_a_hand_feels_the_papers_stiffness_about_each_axis(axis, stiffness, grip):
    rig = Rig({"operator": grip, "simulation.latency_ticks": 1})
    rig.switch_on(rig.line())
    about = Rotation.from_quat(rig.tool_start[3:]).as_matrix()[:, axis]
    rig.move((0, 0, 0), 1.0, turn=0.2 * about)
    rig.wait(0.7)
    felt = (
        -rig.torque()[-40:].mean(axis=0) @ about / angle_between(rig.arm.mtm_pose, rig.hand_start)
    )
    print(f"{felt:.4f} N m/rad")
    assert felt == pytest.approx(stiffness, rel=0.03)


def test_a_hand_feels_the_full_stiffness_at_any_scale_and_can_let_go():
    rig = Rig({"teleoperation.scale": 1, "simulation.latency_ticks": 2})
    rig.switch_on(rig.line())
    for direction in ([0, 1, 0], [0, 0, -1]):
        rig.move(8 * np.array(direction), 0.8)
        rig.wait(0.5)
        assert size(rig.force()[-1]) / size(rig.hand_mm()[-1, 1:]) == pytest.approx(1, rel=0.05)
    assert last_motion(let_go(rig)) < 2.5


@pytest.mark.parametrize(
    ("seed", "case"), list(enumerate(itertools.product([0, 1, 2], INERTIAS))), ids=str
)
def test_the_released_arm_comes_to_rest(seed, case):
    latency, (roll, wrist) = case
    settings = {"latency_ticks": latency, "roll_inertia_scale": roll, "wrist_inertia_scale": wrist}
    rig, speeds = release({"simulation": settings, **IMPERFECT}, seed)
    print(f"at rest after {last_motion(speeds):.2f} s, fastest joint {speeds.max():.1f} rad/s")
    assert rig.loop.fault is None
    assert last_motion(speeds) < 2.5
    assert rig.readouts[-1].distance < 1


@pytest.mark.parametrize("latency", [0, 1, 2])
@pytest.mark.parametrize("inertia", [0.5, 1, 3, 10])
def test_the_released_roll_comes_to_rest(inertia, latency):
    cases = itertools.product([1, 0.5], [{}, LIGHT_GRIP], [6, 20])
    runs = [release_the_roll(inertia, latency, *case) for case in cases]
    slowest, peak = max(map(last_motion, runs)), np.max(runs)
    print(f"at rest after {slowest:.2f} s, peak {peak:.1f} rad/s")
    assert slowest < 2.5
    assert peak < 40


def test_a_wrist_that_is_always_taken_for_held_spins_up(monkeypatch):
    monkeypatch.setattr(GripEstimate, "update", lambda *_: 1.0)
    speeds = release_the_roll(0.5, 2, 0.5, {}, 20)
    print(f"roll at {speeds[-RATE:, 6].max():.0f} rad/s")
    assert speeds[-RATE:, 6].max() > 20


def test_the_first_swing_does_not_grow_with_the_twist_as_the_stiffness_would():
    """At the paper's stiffness, three times the twist would store nine times the energy."""
    peaks = [release_the_roll(1, 2, 1, {}, angle).max() for angle in (15, 45)]
    print(peaks)
    assert peaks[1] < 1.7 * peaks[0]


def test_without_the_mode_clip_the_roll_spins_up():
    settings = {"latency_ticks": 2, "roll_inertia_scale": 0.5}
    _, speeds = release({"simulation": settings, "controller.max_mode_frequency": 1000}, 0)
    print(f"roll at {speeds[-RATE:, 6].max():.0f} rad/s")
    assert speeds[-RATE:, 6].max() > 20
