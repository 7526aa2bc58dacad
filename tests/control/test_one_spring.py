"""Position and orientation are one spring: its wrench is a gradient, and it makes no energy."""

import numpy as np
import pytest
from paths import SCALE, UPRIGHT, arm_at, bend, drive, fixture_through, helix, on_the_spot
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import vftwin

# The tank is too full to act, and nothing else could hide a source of energy.
BARE = {"energy_reserve_mj": 1e6, "damping_ratio": 0, "fade_range": (50, 60), "max_force": 50}
UNEQUAL = {"stiffness": (1000, 600, 300), "rotational_stiffness": (0.2, 0.1, 0.05)}
HELICES = {"needle": (0.008, 2, 0), "wire": (0.02, 1, 0), "screw": (0.007, 0, 0.004)}
ANGLES = np.linspace(-1, 1, 2001)


def energy(shape, position, rotation):
    """Of the spring to the helix's nearest point."""

    def ahead(angle):
        before, at, after = helix([angle - 1e-4, angle, angle + 1e-4], *shape)[0]
        return (position - at) @ (after - before)

    nearest, turned = helix([brentq(ahead, -1, 1, xtol=1e-14)], *shape)
    stretch = np.r_[nearest[0] - position, (rotation.inv() * turned[0]).as_rotvec()]
    return stretch**2 @ np.concatenate(list(UNEQUAL.values())) / 2


class Helix(vftwin.Guide):
    """An arc about the tool's z, as a user would write it."""

    def __init__(self, says_how_it_turns=True, radius=0.008):
        self.size, self.radius = 6 if says_how_it_turns else 3, radius

    def attractor(self, tool_pose):
        x, y, _ = UPRIGHT.inv().apply(tool_pose[:3]) - (self.radius, 0, 0)
        position, turned = helix([np.arctan2(-y, -x)], self.radius)
        free = np.r_[turned[0].apply([0, -1, 0]), turned[0].apply([0, 0, 1]) / np.hypot(x, y)]
        pose = np.r_[position[0], turned[0].as_quat()]
        return vftwin.Attractor(pose, np.diag([1e6] * 3 + [1e3] * 3), free[: self.size])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", HELICES)
def test_the_wrench_is_the_gradient_of_the_energy(name, seed):
    shape, random = HELICES[name], np.random.default_rng(seed)
    position, rotation = helix([random.uniform(-0.5, 0.5)], *shape)
    position = position[0] + random.uniform(-0.0015, 0.0015, 3)
    rotation = rotation[0] * Rotation.from_rotvec(random.uniform(-0.15, 0.15, 3))
    controller = vftwin.Controller(fixture_through(*helix(ANGLES, *shape)), **BARE, **UNEQUAL)
    for _ in range(110):
        wrench = controller.step(arm_at(position, rotation))

    def moved(step):
        return energy(shape, position + SCALE * step[:3], Rotation.from_rotvec(step[3:]) * rotation)

    gradient = np.array([moved(h) - moved(-h) for h in np.eye(6) * 1e-5]) / 2e-5
    np.testing.assert_allclose(wrench[:3], -gradient[:3], atol=2e-3)
    np.testing.assert_allclose(wrench[3:], -gradient[3:], atol=1e-5)
    assert np.linalg.norm(wrench[:3]) > 0.1


def gain_mj(fixture, path, middle, reach, seed, lag=0.15, **settings):
    """The work on a hand that goes forth with its wrist behind, and back with it ahead."""
    random, phase = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 2400)
    position, rotation = path(middle - reach * np.cos(phase))
    stray, twist = (np.sin(np.outer(phase, [1, 2, 3])) * random.uniform(-1, 1, 3) for _ in range(2))
    rotation = path(middle - reach * np.cos(phase) + lag * np.sin(phase))[1]
    rotation = rotation * Rotation.from_rotvec(0.05 * twist)
    controller = vftwin.Controller(fixture, **BARE | settings)
    wrenches, steps = drive(controller, position + 0.0007 * stray, rotation)
    assert controller.fault is None
    assert np.abs(wrenches[:, 3:]).max() > 0.002
    return np.sum((wrenches[1:] + wrenches[:-1]) / 2 * steps) * 1e3


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", HELICES)
def test_a_closed_motion_along_a_helix_and_past_its_ends_gains_nothing(name, sign):
    def path(angles):
        return helix(angles, *HELICES[name])

    fixture = fixture_through(*path(np.linspace(-0.8, 0.8, 200)))
    assert abs(gain_mj(fixture, path, 0, 0.95, 0, sign * 0.12, **UNEQUAL)) < 0.05


def test_by_the_position_alone_that_motion_is_an_engine():
    def path(angles):
        return helix(angles, 0.008)

    fixture = fixture_through(*path(np.linspace(-0.8, 0.8, 200)))
    assert gain_mj(fixture, path, 0, 0.7, 0, -0.15, attractor="position") > 10


def test_a_roll_past_its_cap_gains_nothing_either():
    def path(angles):
        return helix(angles, 0.008)

    fixture = fixture_through(*path(np.linspace(-0.8, 0.8, 200)))
    assert abs(gain_mj(fixture, path, 0, 0.7, 0, 0.6)) < 0.05


@pytest.mark.parametrize("lag", [0.1, -0.1])
@pytest.mark.parametrize("axis", [0, 2])
def test_a_turn_on_the_spot_gives_no_energy(axis, lag):
    def path(shares):
        return on_the_spot(shares, axis)

    fixture = fixture_through(*path(np.linspace(0, 3, 301)))
    assert gain_mj(fixture, path, 1.5, 1.3, 1, lag) < 0.1


@pytest.mark.parametrize("lag", [0.0005, -0.0005])
@pytest.mark.parametrize("radius", [0.002, 0.008])
def test_nor_does_a_bend_that_begins_and_ends_abruptly(radius, lag):
    def path(ways):
        return bend(ways, radius, np.pi / 2, axis=2)

    length = 0.024 + radius * np.pi / 2
    fixture = fixture_through(*path(np.linspace(0, length, 300)))
    assert gain_mj(fixture, path, length / 2, length / 2 - 0.002, 2, lag) < 0.1


@pytest.mark.parametrize("lag", [0.15, -0.15])
def test_a_guide_of_ones_own_that_says_how_it_turns_is_one_spring_too(lag):
    def gain(guide, **settings):
        return abs(gain_mj(guide, lambda angles: helix(angles, 0.008), 0, 0.7, 0, lag, **settings))

    assert gain(Helix()) < 0.05
    assert gain(Helix(says_how_it_turns=False)) > 10
    assert gain(Helix(), attractor="position") > 10


@pytest.mark.parametrize(
    "path",
    [
        *(lambda shares, s=shape: helix(shares - 1.5, *s) for shape in HELICES.values()),
        on_the_spot,
        lambda shares: bend(shares * 0.009, 0.002, np.pi / 2, axis=2),
    ],
    ids=[*HELICES, "on the spot", "tight bend"],
)
def test_a_hand_whose_wrist_keeps_up_meets_neither_spring_nor_damper(path):
    controller = vftwin.Controller(fixture_through(*path(np.linspace(0, 3, 301))))
    wrenches, _ = drive(controller, *path(np.linspace(0.05, 2.95, 1500)))
    assert np.abs(wrenches[:, :3]).max() < 0.06
    assert np.abs(wrenches[:, 3:]).max() < 0.002


def test_a_path_that_only_turns_frees_that_turn_and_holds_the_rest():
    fixture = fixture_through(*on_the_spot(np.linspace(1, 2, 50)))
    position, rotation = on_the_spot(np.array([1.4]))
    tilt, shift = rotation[0].apply([0.1, 0, 0]), np.array([0.001, 0, 0])
    controller = vftwin.Controller(fixture, **BARE)
    for _ in range(110):
        wrench = controller.step(
            arm_at(position[0] + shift, Rotation.from_rotvec(tilt) * rotation[0])
        )
    np.testing.assert_allclose(wrench, np.r_[-SCALE * 1000 * shift, -0.2 * tilt], atol=2e-4)


def test_the_position_rule_puts_no_force_along_the_path():
    position, rotation = helix([0, -0.1], 0.008)
    tangent = UPRIGHT.apply([0, -1, 0])

    def along(attractor):
        fixture = fixture_through(*helix(ANGLES, 0.008))
        controller = vftwin.Controller(fixture, attractor=attractor)
        return [controller.step(arm_at(position[0], rotation[1])) for _ in range(110)][-1][
            :3
        ] @ tangent

    assert along("position") == pytest.approx(0, abs=1e-6)
    assert along("pose") == pytest.approx(-SCALE * 0.05 * 0.1 / 0.008, rel=0.01)
