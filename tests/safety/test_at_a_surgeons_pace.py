"""The force has no steps at a path's ends or in its bends, and a taught loop is a loop."""

import numpy as np
import pytest
from paths import RATE, SCALE, UPRIGHT, arm_at, bend, drive, fixture_through
from rig import size
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

import vftwin
from vftwin.control.damper import Damper
from vftwin.control.loops import closed, seam

PACE = 0.071 * SCALE / RATE  # The tool's way in a tick, at surgeons' 95th percentile.
# Radius, angle, and the hand's offset to the inside. A rigid hand meets 0.057 N a tick in a spring.
MOTIONS = {
    "past the end": (1, 0, 0),
    "hairpin, inside": (0.002, np.pi, 0.001),
    "tight bend, inside": (0.001, np.pi / 2, 0.001),
    "corner": (1e-9, np.pi / 2, 0),
    "corner, outside": (1e-9, np.pi / 2, -0.001),
}


def largest_step(name):
    radius, angle, inside = MOTIONS[name]
    length = 0.024 + radius * angle
    controller = vftwin.Controller(
        fixture_through(*bend(np.linspace(0, length, 300), radius, angle))
    )
    ways = np.arange(0.001, length + 0.004, PACE)
    position, rotation = bend(ways, radius, angle)
    # It rounds a corner in 40 ms, as no hand turns at once.
    position = gaussian_filter1d(position, 8, axis=0, mode="nearest")
    across = np.cross([0, 0, 1], np.gradient(position, axis=0))
    offset = inside * np.sin(np.minimum(ways / 0.008, 1) * np.pi / 2) ** 2
    position += across * (offset / size(across))[:, None]
    wrenches, _ = drive(controller, position[:-20], rotation[:-20])
    step = size(np.diff(wrenches[:, :3], axis=0)).max()
    print(f"largest step {step:.3f} N")
    return step


@pytest.mark.parametrize("name", MOTIONS)
def test_a_rigid_hand_meets_no_step(name):
    assert largest_step(name) < 0.15


@pytest.mark.parametrize("name", ["past the end", "corner"])
def test_a_damper_that_sets_in_at_once_steps_as_far_as_the_rate_allows(name, monkeypatch):
    monkeypatch.setattr(
        Damper, "wrench", lambda _, goal, to_tool, twist, __: -goal @ to_tool @ twist
    )
    assert largest_step(name) > 0.29


def circle(degrees, count=200, radius=0.01):
    angles = np.radians(np.linspace(*degrees, count))
    return radius * np.column_stack([np.sin(angles), 1 - np.cos(angles), 0 * angles])


def held_back(taught_to, ridden, turns=False):
    """The largest force against a hand that goes round a taught circle."""

    def facing(degrees, count):
        angles = np.linspace(*degrees, count) * turns
        return Rotation.from_rotvec(np.outer(angles, [0, 0, 1]), degrees=True) * UPRIGHT

    via = vftwin.ViaPoints(circle((0, taught_to), 11), facing((0, taught_to), 11))
    wrenches, _ = drive(vftwin.Controller(via), circle(ridden, 1200), facing(ridden, 1200))
    return size(wrenches[:, :3]).max()


@pytest.mark.parametrize("turns", [False, True])
@pytest.mark.parametrize("start", [-40, 0, 15])
@pytest.mark.parametrize("taught_to", [320, 335, 360, 388, 420])
def test_a_newcomer_goes_round_a_loop_whose_ends_overlap_or_fall_short(taught_to, start, turns):
    assert held_back(taught_to, (start, 355), turns) < 0.5


@pytest.mark.parametrize("taught_to", [335, 360, 388])
def test_who_has_been_round_is_held_at_the_end(taught_to):
    assert held_back(taught_to, (0, max(taught_to, 360) + 25)) > 1.2


def test_arriving_from_outside_on_the_overlap_is_arriving_at_the_start():
    controller = vftwin.Controller(vftwin.ViaPoints(circle((0, 388), 11)))
    for height in np.linspace(0.03, 0, 300):
        controller.step(arm_at(circle((20, 20))[0] + (0, 0, height), UPRIGHT))
    wrenches, _ = drive(controller, circle((20, 200), 600), Rotation.concatenate([UPRIGHT] * 600))
    assert size(wrenches[:, :3]).max() < 0.5


@pytest.mark.parametrize(
    "position",
    [
        circle((0, 280)),
        bend(np.linspace(0, 0.0303, 200), 0.002, np.pi)[0],
        circle((0, 360)) + np.outer(np.linspace(0, 0.008, 200), [0, 0, 1]),
        np.outer(np.r_[np.linspace(0, 0.02, 100), np.linspace(0.02, 0.004, 80)], [1, 0, 0]),
    ],
    ids=["an open C", "a hairpin", "a helix", "forth and back"],
)
def test_these_are_no_loops(position):
    poses = np.hstack([position, np.tile([0, 0, 0, 1], (len(position), 1))])
    assert len(closed(poses, np.zeros((len(poses), 3, 3)))[0]) == len(poses)
    assert seam(position) is None
