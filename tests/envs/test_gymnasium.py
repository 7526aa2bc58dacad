import copy
import gc
import tracemalloc
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.utils.env_checker import check_env, data_equivalence

from vftwin import InputError

CUTTING, ASSIST = IDS = ("vftwin/Cutting-v0", "vftwin/Assist-v0")
IN_THE_FIXTURE = {"tool.start_height_mm": 2}


def rollout(env, seed, steps=6):
    env.action_space.seed(seed)
    yield env.reset(seed=seed)
    for _ in range(steps):
        yield env.step(env.action_space.sample())


@pytest.mark.filterwarnings("error", "ignore:.*v0 is out of date")
@pytest.mark.parametrize(("name", "scenario"), [(CUTTING, "white"), (ASSIST, "skin")])
def test_check_env_is_silent_without_a_display(name, scenario, monkeypatch, caplog):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(variable, raising=False)
    with gymnasium.make(name, scenario=scenario) as env:
        check_env(env.unwrapped)
    assert "no display" in caplog.text
    assert "rgb_array" in caplog.text


@pytest.mark.parametrize("name", IDS)
@pytest.mark.parametrize("scenario", ["skin", "blue", "white", "curved"])
def test_every_scenario_steps_and_renders(name, scenario):
    with gymnasium.make(name, scenario=scenario, render_mode="rgb_array") as env:
        observations = [result[0] for result in rollout(env, 0, steps=3)]
        picture = env.render()
        arms = 2 if scenario == "white" else 1
        assert env.action_space.shape == ((7 * arms,) if name == CUTTING else (1,))
        assert env.observation_space.shape == (43 if arms == 1 else 78,)
        assert all(observation in env.observation_space for observation in observations)
    assert (picture.shape, picture.dtype) == ((560, 960, 3), np.uint8)


@pytest.mark.parametrize("name", IDS)
def test_environments_in_one_process_do_not_touch_each_other(name):
    with gymnasium.make(name, overrides=IN_THE_FIXTURE) as env:
        alone = list(rollout(env, 1))
        other = copy.deepcopy(env.unwrapped)
        together, others = zip(*zip(rollout(env, 1), rollout(other, 2), strict=True), strict=True)
        other.close()
        afterwards = list(rollout(env, 1))
    assert data_equivalence(alone, list(together), exact=True)
    assert data_equivalence(alone, afterwards, exact=True)
    assert not np.array_equal(others[-1][0], alone[-1][0])


@pytest.mark.parametrize("name", IDS)
def test_sync_and_async_vectors_agree_across_an_autoreset(name):
    results = []
    for mode in ("sync", "async"):
        envs = gymnasium.make_vec(name, 2, mode, overrides={"time_limit": 0.15})
        try:
            results.append(list(rollout(envs, 3)))
        finally:
            envs.close()
    np.testing.assert_equal(*results)
    assert results[0][3][3].all()
    assert results[0][3][4]["outcome"].tolist() == ["timeout"] * 2


@pytest.mark.parametrize("name", IDS)
def test_standard_wrappers(name):
    env = gymnasium.make(name, max_episode_steps=4, render_mode="rgb_array_list")
    for wrapper in (
        wrappers.RecordEpisodeStatistics,
        wrappers.ClipAction,
        wrappers.TimeAwareObservation,
        wrappers.NormalizeObservation,
        wrappers.NormalizeReward,
        lambda env: wrappers.FrameStackObservation(env, 2),
    ):
        env = wrapper(env)
    with env:
        observation, _, _, truncated, info = list(rollout(env, 0, steps=4))[-1]
        assert len(env.render()) == 5
    assert truncated
    assert info["episode"]["l"] == 4
    assert observation.shape == (2, 44)
    assert np.isfinite(observation).all()


@pytest.mark.parametrize("name", IDS)
def test_memory_does_not_grow_over_200_resets(name):
    def use_after(resets):
        for _ in range(resets):
            env.reset()
            env.step(env.action_space.sample())
        gc.collect()
        pages = Path("/proc/self/statm")  # PyBullet's memory is not Python's.
        resident = int(pages.read_text().split()[1]) * 4096 if pages.exists() else 0
        return np.array([tracemalloc.get_traced_memory()[0], resident])

    with gymnasium.make(name, ticks_per_step=1) as env:
        use_after(2)
        tracemalloc.start()
        try:
            before = use_after(20)
            python, resident = use_after(200) - before
        finally:
            tracemalloc.stop()
    assert python < 100_000
    assert resident < 4_000_000


@pytest.mark.parametrize("name", IDS)
def test_a_bad_action_is_an_error_and_a_large_one_is_clipped(name):
    with gymnasium.make(name, overrides=IN_THE_FIXTURE, ticks_per_step=150) as env:
        ones = np.ones(env.action_space.shape)
        env.reset(seed=0)
        full = env.step(ones)
        env.reset(seed=0)
        for bad in (ones * np.nan, ones * np.inf, np.ones(3), "left", None):
            with pytest.raises(InputError, match="action: expected"):
                env.step(bad)
        assert data_equivalence(env.step(ones * 1e300), full, exact=True)


@pytest.mark.filterwarnings("ignore:.*render_mode")
@pytest.mark.parametrize(
    "arguments",
    [
        {"ticks_per_step": 0},
        {"ticks_per_step": 2.5},
        {"render_mode": "ansi"},
        {"overrides": ["time_limit=3"]},
        {"scenario": "skn"},
        {"backend": "simm"},
        {"fixture": 3},
    ],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        gymnasium.make(CUTTING, **arguments)


def test_the_time_limit_truncates_and_the_episode_stays_over():
    with gymnasium.make(CUTTING, overrides={"time_limit": 0.05}, ticks_per_step=7) as env:
        assert env.metadata["render_fps"] == 200 / 7
        _, first, last = rollout(env, 0, steps=2)
        assert (first[2:4], first[4]["time_s"]) == ((False, False), 0.035)
        assert (last[2:4], last[4]["time_s"]) == ((False, True), 0.05)
        with pytest.raises(gymnasium.error.ResetNeeded):
            env.step(np.zeros(7))
