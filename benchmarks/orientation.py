"""What guiding the orientation is worth, on a task in which the tool has to turn.

python benchmarks/orientation.py [--seeds N]
"""

import argparse

import pandas as pd

import vftwin

PAPER = (0.2, 0.2, 0.05)
FIGURES = ["orientation_error_deg", "cut_offset_mm", "rendered_rotational_stiffness_share"]


def means(seeds, fixture, factor):
    overrides = {"controller.rotational_stiffness": [factor * each for each in PAPER]}
    runs = [
        vftwin.run("curved", fixture=fixture, seed=s, overrides=overrides) for s in range(seeds)
    ]
    return pd.DataFrame([run.summary for run in runs])[FIGURES].astype(float).mean()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = parser.parse_args().seeds
    rows = {"no fixture": means(seeds, None, 0), "position only": means(seeds, True, 0)}
    rows |= {f"{factor} x the paper's": means(seeds, True, factor) for factor in (1, 4, 10)}
    print(pd.DataFrame(rows).T.round(2).to_string())
