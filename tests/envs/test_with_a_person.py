"""The environments on a backend whose MTM a person holds."""

import gymnasium
import numpy as np
import pytest
from held_robot import beside_the_tool, held_robot

from vftwin import HardwareFault, InputError

IDS = ("vftwin/Cutting-v0", "vftwin/Assist-v0")


def make(name, robot, **arguments):
    return gymnasium.make(
        name, backend=robot, fixture=beside_the_tool(), ticks_per_step=200, **arguments
    )


@pytest.mark.parametrize("name", IDS)
def test_the_spaces_are_the_twins_but_there_is_no_truth(name):
    with make(name, held_robot(), render_mode="rgb_array") as env, gymnasium.make(name) as twin:
        assert env.action_space == twin.action_space
        assert env.observation_space == twin.observation_space
        env.reset(seed=0)
        observation, reward, _, _, info = env.step(np.zeros(env.action_space.shape))
        assert env.render().shape == (560, 960, 3)
    np.testing.assert_allclose(observation[:3], [10, 20, 100])
    assert observation[16] > 0.1
    assert not observation[23:].any()
    assert (reward, info["covered"]) == (0.0, None)


def test_cutting_refuses_to_move_the_hand_and_drops_the_force():
    robot = held_robot()
    with make(IDS[0], robot) as env:
        env.reset(seed=0)
        env.step(np.zeros(7))
        assert robot.sent[-1].any()
        with pytest.raises(InputError, match="a person holds"):
            env.step(np.eye(7)[6])
        assert not robot.sent[-1].any()


@pytest.mark.parametrize("action", [-1, -0.5, 0, 1])
def test_assist_scales_the_force(action):
    robot = held_robot()
    with make(IDS[1], robot) as env:
        env.reset(seed=0)
        env.step([action])
        # 1 mm from a fixture of 1000 N/m, through a scale of 0.4.
        assert robot.sent[-1][1] == pytest.approx(0.4 * (1 + action), abs=1e-6)


@pytest.mark.parametrize("name", IDS)
@pytest.mark.parametrize("outcome", ["timeout", "finished", "fault"])
def test_every_end_of_an_episode_is_zero_force(name, outcome):
    def on_tick(robot):
        robot.finished = robot.tick == 150 and outcome == "finished"
        if robot.tick == 150 and outcome == "fault":
            robot.tool[:] = np.nan

    robot = held_robot(on_tick)
    with make(name, robot, overrides={"time_limit": 0.9}, render_mode="rgb_array") as env:
        env.reset(seed=0)
        observation, _, terminated, truncated, info = env.step(np.zeros(env.action_space.shape))
        assert robot.sent[149].any()
        assert not robot.sent[-1].any()
        assert observation in env.observation_space
        assert (terminated, truncated) == (outcome != "timeout", outcome == "timeout")
        assert (info["outcome"], info["completed"]) == (outcome, None)
        assert env.render().any()
        if outcome == "fault":
            with pytest.raises(HardwareFault):
                env.reset()


def test_a_real_robot_needs_its_fixture_named():
    with gymnasium.make(IDS[1], backend=held_robot()) as env:  # noqa: SIM117
        with pytest.raises(InputError, match="fixture="):
            env.reset()
