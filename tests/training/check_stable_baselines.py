"""Needs the `train` extra, so only `make test-train` collects it."""

import json
import subprocess
import sys
from pathlib import Path

import gymnasium
import pytest
from stable_baselines3.common.env_checker import check_env

EXAMPLE = Path(__file__).parents[2] / "examples/train_agent.py"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("observation", ["state", "image"])
def test_its_checker_is_silent(observation):
    with gymnasium.make("vftwin:vftwin/Cutting-v1", observation=observation) as env:
        check_env(env.unwrapped)


def test_the_example_trains_an_agent_that_cuts(tmp_path):
    brief = ["--demonstrations", "8", "--steps", "2048", "--episodes", "4", "--out", tmp_path]
    subprocess.run([sys.executable, EXAMPLE, *brief], check=True)
    assert json.loads((tmp_path / "results.json").read_text())["after PPO"]["completed"] >= 2
    assert (tmp_path / "cuts.png").exists()
