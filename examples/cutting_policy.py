"""A hand-written policy that completes a cut through the Gymnasium API alone.

python examples/cutting_policy.py [SCENARIO] [--gui]
"""

import argparse

import gymnasium
import numpy as np

import vftwin  # noqa: F401 - registers the environments

# Parts of the observation, from docs/environments.md.
TIPS, TURN, DIRECTION, NORMAL = slice(29, 32), slice(32, 35), slice(35, 38), slice(38, 41)
CUT_END, LINE_LENGTH = 41, 42
TO_GRASP, PULL_DIRECTION, GRASPED, TENSION = slice(70, 73), slice(73, 76), 76, 77

FULL_SPEED = 50 * 0.4  # Of the tool, in mm/s: the hand's, times the teleoperation's scale.
GAIN = 4.0  # 1/s
DEPTH, STRIDE, CLOSE_ENOUGH = 1.5, 1.6, 0.3  # mm
TAUT = 1.3  # N
GRIP_STEPS = 4


class Policy:
    """Grasps and pulls if there is a left arm, then snips from the cut's end on, then lifts."""

    def __init__(self, action_size):
        self.action = np.zeros(action_size, np.float32)
        self.script = self.cut()

    def __call__(self, observation):
        self.seen = observation
        next(self.script)
        return self.action.clip(-1, 1)

    def cut(self):
        """Sets the action, and yields once a step."""
        if len(self.action) > 7:
            yield from self.tension()
        length = self.seen[LINE_LENGTH]
        while self.seen[CUT_END] < length - 2 * CLOSE_ENOUGH:
            along = min(self.seen[CUT_END] + STRIDE, length)
            while self.steer(along, DEPTH) > CLOSE_ENOUGH:
                yield
            for self.action[6] in [1] * GRIP_STEPS + [0] * GRIP_STEPS:
                self.steer(along, DEPTH)
                yield
        while True:
            self.steer(length, depth=-10)
            yield

    def steer(self, along, depth):
        """Move the tips toward that place on the line. Returns how far off they are."""
        ahead, up = self.seen[DIRECTION], self.seen[NORMAL]
        error = ((along, 0, depth) - self.seen[TIPS]) @ [ahead, np.cross(up, ahead), -up]
        self.action[:3] = GAIN * error / FULL_SPEED
        self.action[3:6] = self.seen[TURN]
        return np.linalg.norm(error)

    def tension(self):
        while not self.seen[GRASPED]:
            error = self.seen[TO_GRASP] - self.seen[NORMAL]  # To 1 mm below the surface.
            self.action[7:10] = GAIN * error / FULL_SPEED
            self.action[13] = np.linalg.norm(error) < CLOSE_ENOUGH
            yield
        while self.seen[TENSION] < TAUT:
            self.action[7:10] = 0.3 * self.seen[PULL_DIRECTION]
            yield
        self.action[7:10] = 0


def play(env):
    """One episode. Returns the sum of its rewards, and its last `info`."""
    observation, _ = env.reset(seed=0)
    policy, total = Policy(env.action_space.shape[0]), 0.0
    while True:
        observation, reward, terminated, truncated, info = env.step(policy(observation))
        total += reward
        if terminated or truncated:
            return total, info


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default="skin")
    parser.add_argument("--gui", action="store_true", help="watch it")
    arguments = parser.parse_args()
    mode = "human" if arguments.gui else None
    with gymnasium.make("vftwin/Cutting-v0", scenario=arguments.scenario, render_mode=mode) as env:
        total, info = play(env)
    print(f"{info['outcome']} after {info['time_s']:.1f} s, with a return of {total:.2f}")
    if info["completed"]:
        print(f"largest offset {info['cut_offset_mm']:.2f} mm")
