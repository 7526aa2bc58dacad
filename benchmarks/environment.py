"""Steps a second of Cutting-v1 on one core, from states and with images.

python benchmarks/environment.py
"""

import time

import gymnasium
import numpy as np

REPEATS = 3
EPISODES = 5
STEPS = 100  # About as many as a trained agent takes for a cut.


def steps_per_second(env):
    """Of small random actions, resets included."""
    random = np.random.default_rng(0)
    started = time.perf_counter()
    for seed in range(EPISODES):
        env.reset(seed=seed)
        for action in random.uniform(-0.2, 0.2, (STEPS, *env.action_space.shape)):
            _, _, terminated, truncated, _ = env.step(action)
            if terminated or truncated:
                env.reset()
    return EPISODES * STEPS / (time.perf_counter() - started)


if __name__ == "__main__":
    envs = [gymnasium.make("vftwin:vftwin/Cutting-v1", observation=o) for o in ("state", "image")]
    state, image = np.max([[steps_per_second(env) for env in envs] for _ in range(REPEATS)], axis=0)
    print(f"From states: {state:.0f} steps a second")
    print(f"With images: {image:.0f} steps a second, or {image / state:.2f} times as many")
