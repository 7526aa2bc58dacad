"""A held arm feels the full stiffness, and one that is let go inside the tube comes to rest."""

import itertools

import numpy as np
import pytest
from rig import (
    AT_REST,
    RATE,
    STIFFEST,
    STIFFEST_FIXTURE,
    STIFFEST_HAND,
    Rig,
    angle_between,
    last_motion,
    let_go,
    size,
)
from scipy.spatial.transform import Rotation

from vftwin.control import spring
from vftwin.control.grip import GripEstimate
from vftwin.control.passivation import EnergyTank
from vftwin.control.swing import SwingDetector

IMPERFECT = {"simulation.jitter": 0.005, "simulation.encoder_resolution": 0.003}
INERTIAS = [(0.5, 0.5), (0.5, 2), (5, 0.5), (5, 2)]
LIGHT_GRIP = {
    "operator.wrist_stiffness": 1.0,
    "operator.wrist_damping": 0.02,
    "operator.wrist_inertia": 0.001,
}
SETUPS = {
    "default": {},
    "stiffest hand": STIFFEST_HAND,
    "stiffest fixture": STIFFEST_FIXTURE,
    "both stiffest": STIFFEST,
}


def release(overrides, seed):
    """Pull to a random place in the tube, twist, and let go."""
    random = np.random.default_rng(seed)
    rig = Rig(overrides, seed=seed)
    rig.switch_on(rig.line())
    angle, reach = random.uniform(0, 2 * np.pi), random.uniform(3, 13)
    if "operator.hand_stiffness" in overrides:
        reach *= 300 / (300 + 160)  # The usual hand gets only this far toward its aim.
    roll = rig.arm.mtm_jacobian[3:, 6] * 0.4
    offset = (0, reach * np.cos(angle), reach * np.sin(angle))
    rig.move(offset, 0.6, turn=roll + random.normal(0, 0.15, 3))
    assert rig.readouts[-1].distance < 4
    return rig, let_go(rig)


def release_the_roll(inertia, latency, friction, overrides, angle_deg):
    simulation = {
        "roll_inertia_scale": inertia,
        "latency_ticks": latency,
        "friction_scale": friction,
    }
    rig = Rig({"simulation": simulation, **overrides})
    rig.switch_on(rig.line())
    rig.move((0, 0, 0), 0.4, turn=rig.arm.mtm_jacobian[3:, 6] * np.radians(angle_deg))
    rig.wait(0.1)
    speeds = let_go(rig)
    assert rig.loop.fault is None
    return speeds


def felt_about(axis, angle, overrides):
    rig = Rig({"simulation.latency_ticks": 1, **overrides})
    rig.switch_on(rig.line())
    about = Rotation.from_quat(rig.tool_start[3:]).as_matrix()[:, axis]
    rig.move((0, 0, 0), 1.0, turn=angle * about)
    rig.wait(0.7)
    felt = (
        -rig.torque()[-40:].mean(axis=0) @ about / angle_between(rig.arm.mtm_pose, rig.hand_start)
    )
    print(f"{felt:.4f} N m/rad")
    return felt


@pytest.mark.parametrize("grip", [{}, LIGHT_GRIP], ids=["firm", "light"])
@pytest.mark.parametrize(("axis", "stiffness"), [(0, 0.2), (1, 0.2), (2, 0.05)])
def test_a_hand_feels_the_papers_stiffness_about_each_axis(axis, stiffness, grip):
    assert felt_about(axis, 0.2, grip) == pytest.approx(stiffness, rel=0.03)


@pytest.mark.parametrize(("axis", "most"), [(0, 0.8), (1, 0.8), (2, 0.05)])
def test_a_stiffer_fixture_is_capped_about_each_axis(axis, most):
    overrides = {"controller.rotational_stiffness": 2}
    assert felt_about(axis, 0.05, overrides) == pytest.approx(most, rel=0.03)


@pytest.mark.parametrize("scale", [0.2, 1])
def test_a_stiffer_fixture_is_capped_in_the_hand_and_stays_free_along_the_path(scale):
    rig = Rig({"controller.stiffness": 1e12, "teleoperation.scale": scale})
    along, across = np.array([[2, 1, 0], [-1, 2, 0]]) / np.sqrt(5)
    rig.switch_on(rig.path(np.linspace(-20 * along, 20 * along, 101)))
    rig.move(scale * (5 * along + 8 * across), 0.8)
    rig.wait(0.5)
    stretch = rig.hand_mm()[-1] @ across / scale * 1e-3
    assert -rig.force()[-1] @ across / stretch == pytest.approx(1000, rel=0.05)
    assert abs(rig.force()[-1] @ along) < 1e-6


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
@pytest.mark.parametrize("setup", SETUPS)
def test_the_released_arm_comes_to_rest(setup, seed, case):
    latency, (roll, wrist) = case
    settings = {"latency_ticks": latency, "roll_inertia_scale": roll, "wrist_inertia_scale": wrist}
    rig, speeds = release({"simulation": settings, **IMPERFECT, **SETUPS[setup]}, seed)
    print(f"at rest after {last_motion(speeds):.2f} s, fastest joint {speeds.max():.1f} rad/s")
    assert rig.loop.fault is None
    assert last_motion(speeds) < 2.5
    assert rig.readouts[-1].distance < 1


@pytest.mark.parametrize("latency", [0, 1, 2])
@pytest.mark.parametrize("inertia", [0.5, 1, 3, 10])
@pytest.mark.parametrize(
    "grips",
    [[{}, LIGHT_GRIP], [STIFFEST, STIFFEST_FIXTURE | LIGHT_GRIP]],
    ids=["default", "stiffest"],
)
def test_the_released_roll_comes_to_rest(grips, inertia, latency):
    cases = itertools.product([1, 0.5], grips, [6, 20])
    runs = [release_the_roll(inertia, latency, *case) for case in cases]
    slowest, peak = max(map(last_motion, runs)), np.max(runs)
    print(f"at rest after {slowest:.2f} s, peak {peak:.1f} rad/s")
    assert slowest < 2.5
    assert peak < 40


@pytest.fixture
def tank_blind_to_delay(monkeypatch, no_oscillation_fault):
    """The tank stops a swing that the other protections miss, and would hide their loss."""
    book = EnergyTank.book
    monkeypatch.setattr(EnergyTank, "book", lambda self, held, pose, _: book(self, held, pose, 0))


@pytest.fixture
def no_oscillation_fault(monkeypatch):
    """So does this fault."""
    monkeypatch.setattr(SwingDetector, "is_swinging", lambda *_: False)


@pytest.mark.parametrize("angle", [10, 12, 14])
def test_a_heavy_roll_that_swings_more_slowly_than_a_hand_can_comes_to_rest(angle):
    assert last_motion(release_the_roll(10, 2, 0.5, {}, angle)) < 1.5


def test_the_tank_alone_stops_a_wrist_that_is_taken_for_held(monkeypatch, no_oscillation_fault):
    monkeypatch.setattr(GripEstimate, "update", lambda *_: 1.0)
    assert last_motion(release_the_roll(0.5, 2, 0.5, {}, 20)) < 2.5


def test_a_tank_blind_to_delay_lets_the_stiffest_fixture_swing_the_arm(tank_blind_to_delay):
    settings = {"latency_ticks": 2, "roll_inertia_scale": 5, "wrist_inertia_scale": 0.5}
    _, speeds = release({"simulation": settings, **IMPERFECT, **STIFFEST}, 10)
    print(f"elbow at {speeds[-RATE:, 2].max():.1f} rad/s")
    assert speeds[-RATE:, 2].max() > 10 * AT_REST


def test_without_the_cap_a_stiff_fixture_spins_the_roll(monkeypatch, tank_blind_to_delay):
    case = (0.5, 2, 0.5, {"controller.rotational_stiffness": 2}, 20)
    assert last_motion(release_the_roll(*case)) < 2.5
    monkeypatch.setattr(spring, "bearable", lambda stiffness, *_: stiffness)
    speeds = release_the_roll(*case)
    print(f"roll at {speeds[-RATE:, 6].max():.0f} rad/s")
    assert speeds[-RATE:, 6].max() > 2


def test_a_wrist_that_is_always_taken_for_held_spins_up(monkeypatch, tank_blind_to_delay):
    monkeypatch.setattr(GripEstimate, "update", lambda *_: 1.0)
    speeds = release_the_roll(0.5, 2, 0.5, {}, 20)
    print(f"roll at {speeds[-RATE:, 6].max():.0f} rad/s")
    assert speeds[-RATE:, 6].max() > 20


def test_the_first_swing_does_not_grow_with_the_twist_as_the_stiffness_would():
    """At the paper's stiffness, three times the twist would store nine times the energy."""
    peaks = [release_the_roll(1, 2, 1, {}, angle).max() for angle in (15, 45)]
    print(peaks)
    assert peaks[1] < 1.7 * peaks[0]


def test_without_the_mode_clip_the_roll_spins_up(no_oscillation_fault):
    settings = {"latency_ticks": 2, "roll_inertia_scale": 0.5}
    _, speeds = release({"simulation": settings, "controller.max_mode_frequency": 1000}, 0)
    print(f"roll at {speeds[-RATE:, 6].max():.0f} rad/s")
    assert speeds[-RATE:, 6].max() > 20
