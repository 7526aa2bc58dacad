"""Nothing that a user's code does to an array changes a result or gets past a limit."""

from dataclasses import dataclass

import gymnasium
import numpy as np
import pytest
from held_robot import TOOL, beside_the_tool, held_robot

import vftwin
from vftwin import Attractor, Fixture, HardwareFault, InputError
from vftwin.backend import ArmState, Hand
from vftwin.manifolds import Manifold

BRIEF = {"time_limit": 1.0}
ARM = ArmState(
    TOOL, np.zeros(6), np.eye(6), np.eye(6), np.full(6, 10.0), TOOL, TOOL, 0.5, 0.4, True
)
PRECISION = np.eye(6) / 0.003**2


def trace_with(backend, fixture=None, **overrides):
    trial = vftwin.run(
        backend=backend, fixture=fixture or beside_the_tool(), overrides=BRIEF | overrides
    )
    assert trial.summary["outcome"] == "timeout"
    return trial.trace


def changed(change):
    class Changed(held_robot()):
        def read(self):
            return change(super().read())

    return Changed


def with_arm(**fields):
    return changed(lambda state: state._replace(arms={"right": ARM._replace(**fields)}))


def test_a_backend_that_scales_its_wrench_in_place_changes_nothing():
    class Scaling(held_robot()):
        def send(self, wrenches, hands):
            super().send(wrenches, hands)
            wrenches["right"] *= 50

    assert trace_with(Scaling).equals(trace_with(held_robot()))


def test_a_backend_may_reuse_its_arrays_and_report_lists_matrices_and_unix_time():
    def swaying(state, pose):
        pose[:] = TOOL + np.eye(7)[1] * 0.001 * np.sin(9 * state.time)
        return state._replace(arms={"right": ARM._replace(mtm_pose=pose)})

    def as_matrix(state):
        arm, matrix = swaying(state, np.empty(7)).arms["right"], np.eye(4)
        matrix[:3, 3] = arm.mtm_pose[:3]
        arm = arm._replace(mtm_pose=matrix, mtm_twist=[0] * 6, mtm_jacobian=np.eye(6, order="F"))
        return state._replace(time=state.time + 1.7e9, arms={"right": arm})

    shared, usual = np.empty(7), trace_with(changed(lambda state: swaying(state, np.empty(7))))
    assert trace_with(changed(lambda state: swaying(state, shared))).equals(usual)
    np.testing.assert_allclose(trace_with(changed(as_matrix))[:199], usual[:199], atol=1e-6)


@pytest.mark.parametrize(
    ("backend", "message"),
    [
        (
            with_arm(mtm_spare_torque=np.ones(3)),
            r"Changed.read\(\).arms\['right'\].mtm_spare_torque",
        ),
        (with_arm(mtm_jacobian=np.ones((6, 3))), "mtm_jacobian"),
        (changed(lambda state: state._replace(arms={})), "needs the arm 'right'"),
        (changed(lambda state: None), "expected a State"),
        (type("Nameless", (held_robot(),), {"frame": None}), "Nameless.frame"),
    ],
)
def test_what_a_backend_gets_wrong_is_named(backend, message):
    with pytest.raises(InputError, match=message):
        trace_with(backend)


def test_an_error_in_a_backend_latches_and_a_closed_environment_says_so():
    def unplug(robot):
        if robot.tick == 30:
            raise OSError("unplugged")

    robot = held_robot(unplug)
    env = gymnasium.make(
        "vftwin/Assist-v0", backend=lambda scenario: robot(scenario), fixture=beside_the_tool()
    )
    env.reset(seed=0)
    env.step([0]), env.step([0])
    with pytest.raises(OSError, match="unplugged"):
        env.step([0])
    assert robot.sent[29].any()
    assert env.step([0])[4]["fault"] == "OSError: unplugged"
    assert not np.any(robot.sent[30:])
    with pytest.raises(HardwareFault):
        env.reset()
    env.close()
    with pytest.raises(InputError, match="closed"):
        env.reset()


@dataclass
class Fixed(vftwin.Guide):
    precision: np.ndarray
    offset: np.ndarray

    def attractor(self, tool_pose):
        tool_pose += self.offset
        return Attractor(tool_pose, self.precision)


def test_guides_may_be_dataclasses_with_arrays_and_work_in_place():
    guides = [Fixed(PRECISION.copy(), np.eye(7)[0] * 0.001) for _ in range(2)]
    assert trace_with(held_robot(), guides)["right_mtm_fx"].iloc[-1] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda pose: Attractor(pose, -PRECISION), "negative eigenvalue"),
        (lambda pose: Attractor(pose, np.triu(PRECISION + 1e4)), "symmetric"),
        (lambda pose: None, "must return an Attractor"),
        (lambda pose: np.linalg.inv(np.zeros((2, 2))), "raised LinAlgError"),
    ],
)
def test_a_guide_that_answers_nonsense_is_named_and_gives_no_force(answer, message):
    guide = type("Mine", (vftwin.Guide,), {"attractor": lambda self, pose: answer(pose)})()
    controller = vftwin.Controller(guide)
    assert not controller.step(ARM).any()
    assert "Mine.attractor()" in str(controller.fault)
    assert message in str(controller.fault)
    assert ("LinAlg" in message) == isinstance(controller.fault.__cause__, np.linalg.LinAlgError)


def test_the_controller_gives_the_loops_wrenches_and_keeps_its_limits():
    controller, wrenches = vftwin.Controller(beside_the_tool()), []
    for _ in range(200):
        wrenches.append((wrench := controller.step(ARM)).copy())
        wrench *= 50
    np.testing.assert_array_equal(
        np.array(wrenches)[:, 1], trace_with(held_robot())["right_mtm_fy"][:200]
    )
    capped = vftwin.Controller(beside_the_tool(), max_force=0.1)
    assert max(
        np.linalg.norm(capped.step({"right": ARM})["right"]) for _ in range(200)
    ) == pytest.approx(0.1)
    assert not capped.step(ARM._replace(age=1.0)).any()
    assert "stale" in str(capped.fault)
    assert not capped.step(ARM).any()


def test_the_controller_notes_a_pose_in_millimetres():
    in_mm = ARM.psm_setpoint * [1e3, 1e3, 1e3, 1, 1, 1, 1]
    with pytest.warns(vftwin.InputWarning, match="psm_setpoint.*millimetres"):
        vftwin.Controller(beside_the_tool()).step(ARM._replace(psm_setpoint=in_mm))


def test_a_tool_that_meets_a_loop_near_its_end_is_not_held_at_the_seam():
    angles = np.linspace(0, 2 * np.pi, 200)
    ring = 0.02 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    controller = vftwin.Controller(Fixture(ring, None, [np.eye(3) * 0.003**2] * 200))

    def force_at(angle):
        tool = np.array([0.02 * np.cos(angle), 0.02 * np.sin(angle), 0, 0, 0, 0, 1])
        hand = tool / [0.4, 0.4, 1, 1, 1, 1, 1]
        return np.linalg.norm(controller.step(ARM._replace(mtm_pose=hand, psm_setpoint=tool)))

    assert max(map(force_at, np.linspace(-0.6, 6.2, 1500))) < 0.05
    assert max(map(force_at, np.linspace(6.2, 6.5, 200))) > 0.8  # After one lap it is the end.


def test_an_operator_cannot_reach_into_the_twin_and_its_slips_are_named():
    class Scribbler(vftwin.Operator):
        def __init__(self, scribbles, answer=lambda aim: {"right": Hand(aim)}):
            self.scribbles, self.answer = scribbles, answer

        def act(self, scene):
            aim = scene.hands["right"] + np.eye(7)[0] * 0.002
            for array in [
                *scene.hands.values(),
                *scene.tools.values(),
                scene.line,
            ] * self.scribbles:
                array[:] = 0
            return self.answer(aim)

    first, second = (vftwin.run(operator=Scribbler(n), overrides=BRIEF).trace for n in (0, 1))
    assert first.equals(second)
    with pytest.raises(InputError, match=r"Scribbler.act\(\)\['right'\].aim"):
        vftwin.run(operator=Scribbler(0, lambda aim: {"right": Hand(aim[:3])}))


class InPlace(Manifold):
    dim = point_size = 2
    sign = 1

    def exp(self, base, tangent):
        base += tangent
        return base

    def log(self, base, point):
        point -= base
        return self.sign * point

    def transport(self, base, point, tangent):
        return tangent


def test_a_manifold_may_work_in_place_but_not_have_the_wrong_sign():
    means = [[0, 0], [1, 2], [3, 1]]
    expected = vftwin.fit_lqt(vftwin.manifolds.Euclidean(2), means, 0.01).mean
    np.testing.assert_allclose(vftwin.fit_lqt(InPlace(), means, 0.01).mean, expected, atol=1e-6)
    with pytest.raises(InputError, match=r"Backward: exp\(a, log\(a, b\)\)"):
        vftwin.fit_lqt(type("Backward", (InPlace,), {"sign": -1})(), means, 0.01)
