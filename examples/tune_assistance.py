"""Tune the assistance to one simulated operator, and judge it on seeds that the search never saw.

python examples/tune_assistance.py [--search-seeds N] [--test-seeds N]
"""

import argparse

import gymnasium
import numpy as np

import vftwin  # noqa: F401 - registers the environments

# An unsteady person with a poor eye for the line, on a cut that is short, to save time.
SCENARIO = {
    "line_mm": [[6, -5], [-6, 5]],
    "tool.start_height_mm": 8,
    "fixture.via_points": 3,
    "operator.line_error_mm": 1.0,
    "operator.drift_mm": 1.2,
}
GAINS = (0.0, 0.5, 1.0, 1.5, 2.0)  # Of the paper's stiffness.


def returns(env, gain, seeds):
    """The return of an episode at a constant gain, for each seed."""
    totals = np.zeros(len(seeds))
    for index, seed in enumerate(seeds):
        env.reset(seed=seed)
        terminated = truncated = False
        while not (terminated or truncated):
            _, reward, terminated, truncated, _ = env.step([gain - 1])
            totals[index] += reward
    return totals


def tune(env, search_seeds, test_seeds, gains=GAINS):
    means = {}
    for gain in gains:
        means[gain] = returns(env, gain, search_seeds).mean()
        print(f"gain {gain:.1f}: mean return {means[gain]:.3f}")
    best = max(means, key=means.get)

    tuned = returns(env, best, test_seeds)
    print(f"On {len(test_seeds)} unseen seeds, gain {best:.1f} returns {tuned.mean():.3f}")
    for other, name in ((1.0, "the paper's stiffness"), (0.0, "no assistance")):
        if other != best:
            lead = tuned - returns(env, other, test_seeds)
            error = lead.std(ddof=1) / np.sqrt(len(lead))
            print(f"  {lead.mean():+.3f} (standard error {error:.3f}) against {name}")
    return best


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--search-seeds", type=int, default=3, metavar="N")
    parser.add_argument("--test-seeds", type=int, default=6, metavar="N")
    arguments = parser.parse_args()
    if arguments.search_seeds < 1 or arguments.test_seeds < 2:
        parser.error("it takes at least one seed to search on, and two to test on")
    search_seeds = range(0, 2 * arguments.search_seeds, 2)
    test_seeds = range(1001, 1001 + 2 * arguments.test_seeds, 2)  # Odd, so never searched on.
    with gymnasium.make("vftwin/Assist-v0", overrides=SCENARIO, ticks_per_step=100) as env:
        tune(env, search_seeds, test_seeds)
