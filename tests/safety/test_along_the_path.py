"""Free along the path, held at its ends, and an attractor that never jumps."""

import numpy as np
import pytest
from rig import STIFF_HAND, Rig, size

from vftwin.control import path_guide
from vftwin.control.path_guide import PathGuide
from vftwin.control.track import PLACE, POSE

ANGLES = np.linspace(0, 2 * np.pi, 200)
LOOP = np.column_stack([8 * np.sin(ANGLES), 8 - 8 * np.cos(ANGLES), 0 * ANGLES])
EIGHT = np.column_stack([12 * np.cos(ANGLES) - 12, 6 * np.sin(2 * ANGLES), 0 * ANGLES])
BEND = np.linspace(0, np.pi, 30)
HAIRPIN = np.vstack(
    [
        np.linspace((0, 0, 0), (12, 0, 0), 60, endpoint=False),
        np.column_stack([12 + 2 * np.sin(BEND), 2 - 2 * np.cos(BEND), 0 * BEND]),
        np.linspace((12, 4, 0), (0, 4, 0), 60)[1:],
    ]
)
# The hand goes round beside the path, and on past its end; on the hairpin it strays across.
JOURNEYS = {
    "loop": (LOOP, [*(LOOP[::10] * 1.1), (0, -0.5, 0), (4, 0, 0)]),
    "eight": (EIGHT, EIGHT[::8] + np.array([0.7, 1.2, 0])),
    "hairpin": (HAIRPIN, [(6, 0, 0), (6, 3.5, 0), (11, 2, 0), (13, 2, 0), (11, 4, 0), (2, 4, 0)]),
}


class NeverFree(PathGuide):
    def attractor(self, tool_pose):
        return super().attractor(tool_pose)._replace(free_direction=None)


def slide_along(guide=PathGuide):
    rig = Rig(STIFF_HAND)
    rig.switch_on(guide(rig.line(), rig.loop.scenario.controller))
    rig.move((0, 2, 0), 0.5)
    since = rig.now
    rig.move((15, 2, 0), 0.6)
    return rig.force(since)


def test_sliding_along_meets_neither_spring_nor_damper():
    force = slide_along()
    assert np.abs(force[:, 0]).max() < 1e-6
    assert force[:, 1].max() < -0.5


def test_without_the_free_direction_sliding_is_braked():
    assert np.abs(slide_along(NeverFree)[:, 0]).max() > 1


@pytest.mark.parametrize("direction", [-1, 1])
def test_the_ends_hold_back(direction):
    rig = Rig(STIFF_HAND)
    rig.switch_on(rig.line(-5, 5))
    rig.move((8 * direction, 0, 0), 1.5)
    rig.wait(0.3)
    past_the_end = abs(rig.hand_mm()[-1, 0]) - 5
    assert rig.force()[-1, 0] == pytest.approx(-direction * 0.4 * past_the_end, rel=0.03)
    assert size(np.diff(rig.force(), axis=0)).max() < 0.12


def attractor_steps(name):
    """How far the attractor moves in each tick, in mm, and its whole way."""
    points, journey = JOURNEYS[name]
    rig, attractors = Rig(STIFF_HAND), []

    class Watched(PathGuide):
        def attractor(self, tool_pose):
            attractor = super().attractor(tool_pose)
            attractors.append(attractor.pose[:3] * 1e3)
            return attractor

    rig.switch_on(Watched(rig.path(points), rig.loop.scenario.controller))
    for offset in journey:
        rig.move(offset, 0.6 if name == "hairpin" else 0.25)
    assert rig.loop.fault is None
    return size(np.diff(attractors, axis=0)), attractors[-1] - rig.tool_start[:3] * 1e3


@pytest.mark.parametrize("name", JOURNEYS)
def test_the_attractor_never_jumps(name):
    steps, _ = attractor_steps(name)
    assert steps.max() < 0.6
    assert steps.sum() > 0.9 * size(np.diff(JOURNEYS[name][0], axis=0)).sum()


def test_a_closed_loop_holds_at_its_end():
    np.testing.assert_allclose(attractor_steps("loop")[1], 0, atol=1e-6)


@pytest.mark.parametrize("name", ["eight", "hairpin"])
def test_the_plain_nearest_point_does_jump(name, monkeypatch):
    def nearest(nodes, tool, *_):
        return nodes[size(nodes[:, POSE : POSE + 3] - tool[:3]).argmin(), PLACE], 0.0, 1.0

    monkeypatch.setattr(path_guide, "slide_to", nearest)
    assert attractor_steps(name)[0].max() > 1


def test_coming_back_elsewhere_finds_the_path_there():
    rig = Rig(STIFF_HAND)
    rig.switch_on(rig.path(HAIRPIN * (1, 5, 1), sigma_mm=2))
    for offset in [(0, 0, -10), (0, 20, -10), (0, 20, 0), (0, 22, 0)]:
        rig.move(offset, 1.0)
    assert rig.force()[-1, 1] == pytest.approx(-0.8, rel=0.15)
