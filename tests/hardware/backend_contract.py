"""What every backend promises. A subclass gives the fixtures `backend` (reset) and `hands`."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from vftwin.backend import Backend

ZERO = {"right": np.zeros(6)}


def hold(backend, hands, wrench, ticks):
    """The right arms' state after each tick."""
    backend.read()
    arms = []
    for _ in range(ticks):
        backend.send({"right": np.array(wrench, float)}, hands)
        arms.append(backend.read().arms["right"])
    return arms


def following(backend, hands):
    for _ in range(5000):
        if (arm := hold(backend, hands, np.zeros(6), 1)[0]).following:
            return arm
    pytest.fail("it never followed")


def angle_between(a, b):
    return np.degrees(np.arccos(a @ b / np.linalg.norm(a) / np.linalg.norm(b)))


class BackendContract:
    def test_it_describes_itself(self, backend):
        assert isinstance(backend, Backend)
        assert backend.frame.startswith("ECM")
        assert backend.is_real is False
        assert backend.max_force > 0
        assert isinstance(backend.statistics(), dict)

    def test_the_state_is_what_compiled_code_takes(self, backend, hands):
        arm = following(backend, hands)
        shapes = [(7,), (6,), (6, 7), (7, 7), (7,), (7,), (7,)]
        for array, shape in zip(arm[:7], shapes, strict=True):
            assert (array.shape, array.dtype, array.flags.c_contiguous) == (shape, float, True)
        for pose in (arm.mtm_pose, arm.psm_pose, arm.psm_setpoint):
            assert np.linalg.norm(pose[3:]) == pytest.approx(1)
        assert np.linalg.eigvalsh(arm.mtm_mass_matrix).min() > 0
        assert arm.mtm_spare_torque.min() > 0
        assert (arm.scale, type(arm.scale), arm.following) == (0.4, float, True)

    def test_time_starts_at_zero_and_rises_by_at_least_a_tick(self, backend, hands):
        times = [backend.read().time]
        for _ in range(50):
            backend.send(ZERO, hands)
            times.append(backend.read().time)
        assert times[0] == 0
        assert np.all(np.diff(times) > 0)
        assert times[-1] > 50 * 0.005 - 1e-9
        backend.reset(0)
        assert (backend.read().time, backend.read().marks, backend.read().finished) == (0, 0, False)

    def test_a_state_is_not_changed_by_later_ticks(self, backend, hands):
        arm = following(backend, hands)
        copies = [array.copy() for array in arm[:7]]
        hold(backend, hands, [1, 0, 0, 0, 0, 0], 30)
        assert all(np.array_equal(*both) for both in zip(arm[:7], copies, strict=True))

    def test_the_first_joint_of_the_jacobian_is_the_vertical(self, backend, hands, display_turn):
        upward_in_display = [0, 0.5, -np.cos(np.pi / 6)]
        axis = following(backend, hands).mtm_jacobian[3:, 0]
        assert axis == pytest.approx(display_turn.apply(upward_in_display), abs=0.02)

    def test_the_hand_goes_where_it_is_pushed_and_the_tool_follows(self, backend, hands):
        push, start = np.array([1.0, -1.2, 0.9]), following(backend, hands)
        for _ in range(100):
            end = hold(backend, hands, [*push, 0, 0, 0], 40)[-1]
            if np.linalg.norm(hand := end.mtm_pose[:3] - start.mtm_pose[:3]) > 0.003:
                break
        end = hold(backend, hands, [*push, 0, 0, 0], 100)[-1]
        hand, tool = (end[k][:3] - start[k][:3] for k in (0, 6))
        assert angle_between(hand, push) < 20
        assert tool == pytest.approx(end.scale * hand, abs=3e-4)

    def test_it_may_be_closed_twice(self, backend, hands):
        following(backend, hands)
        backend.close()
        backend.close()
        assert isinstance(backend.statistics(), dict)

    @pytest.fixture
    def display_turn(self):
        return Rotation.identity()
