"""Several fixtures at once, and fixtures of other kinds."""

import numpy as np
import pytest
from rig import STIFF_HAND, Rig

import vftwin


class Plane(vftwin.Guide):
    def __init__(self, point, normal, sigma=0.003):
        self.point, self.normal, self.sigma = point, np.array(normal, float), sigma

    def attractor(self, tool_pose):
        precision = np.zeros((6, 6))
        precision[:3, :3] = np.outer(self.normal, self.normal) / self.sigma**2
        return vftwin.Attractor(np.concatenate([self.point, tool_pose[3:]]), precision)


def force_at(make_fixtures, offset=(0, 2, 1)):
    """The force at the tool, in N, and the hand's offset, in mm."""
    rig = Rig(STIFF_HAND)
    rig.switch_on(make_fixtures(rig))
    rig.move(offset, 1.0)
    rig.wait(0.5)
    return rig.force()[-1] / 0.4, rig.hand_mm()[-1]


def test_two_equal_fixtures_feel_like_one():
    np.testing.assert_allclose(
        force_at(lambda rig: [rig.line(), rig.line()])[0], force_at(Rig.line)[0], atol=1e-6
    )


def test_the_more_precise_fixture_counts_for_more():
    force, (_, y, _) = force_at(lambda rig: [rig.line(sigma_mm=2), rig.line(y=1, sigma_mm=3)])
    weights = np.array([1 / 2**2, 1 / 3**2])
    assert force[1] == pytest.approx(-weights @ [y, y - 1] / weights.sum(), rel=0.01)


def test_a_faded_fixture_has_no_say():
    with_far = force_at(lambda rig: [rig.line(), rig.line(y=-30, sigma_mm=1)])[0]
    np.testing.assert_allclose(with_far, force_at(Rig.line)[0], atol=1e-6)


def test_when_all_have_faded_there_is_no_force():
    assert not force_at(lambda rig: [rig.line(y=30), rig.line(y=-30)])[0].any()


def test_planes_hold_their_normals_and_free_the_rest():
    def planes(rig):
        return [Plane(rig.tool_start[:3], normal) for normal in ((0, 1, 0), (0, 0, 1))]

    force, offset = force_at(planes, (9, 2, 1))
    np.testing.assert_allclose(force, -offset * (0, 1, 1), atol=0.01)
