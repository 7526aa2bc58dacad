"""The scripted operator's cuts over many seeds, with and without the scenario's own fixture.

python benchmarks/cuts.py skin --seeds 20
python benchmarks/cuts.py skin --seeds 20 --set simulation.physics_rate=2000
"""

import argparse

import pandas as pd

from vftwin.operators.scripted import ScriptedOperator
from vftwin.runtime.loop import ControlLoop
from vftwin.runtime.trial import run_trial
from vftwin.scenario.loading import load_scenario, parse_overrides

FIGURES = [
    "cut_offset_mm",
    "cut_length_error_mm",
    "completion_time_s",
    "orientation_error_deg",
    "deep_cut_mm",
    "tension_n",
    "min_tool_distance_mm",
    "hand_force_n",
    "rendered_stiffness_share",
    "max_net_work_mj",
]


def cuts(scenario, fixture, seeds):
    with ControlLoop(scenario, fixture=fixture) as loop:
        summaries = [
            run_trial(loop, ScriptedOperator(scenario, s), s).summary for s in range(seeds)
        ]
    table = pd.DataFrame(summaries)
    figures = table[FIGURES].astype(float).dropna(axis=1, how="all")
    described = {
        name: f"{column.mean():.3f} ± {column.std():.3f} ({column.min():.2f} to {column.max():.2f})"
        for name, column in figures.items()
    }
    return {"completed": f"{(table.outcome == 'completed').sum()} of {seeds}", **described}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    for name in arguments.scenarios:
        scenario = load_scenario(name, parse_overrides(arguments.set))
        conditions = {"no fixture": False, "with fixture": True}
        columns = {label: cuts(scenario, on, arguments.seeds) for label, on in conditions.items()}
        print(f"\n{name}: mean ± SD (range)\n{pd.DataFrame(columns).fillna('').to_string()}")
