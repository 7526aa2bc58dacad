"""Fits the simulated population to the paper's trials without a fixture, or checks the frozen one.

python benchmarks/study_calibration.py [--fit] [--jobs N]

No trial here has a fixture. The fit starts from the scenarios' default person, and each round
multiplies a median by the paper's mean over the twin's, on the same participants and seeds. The
check uses others, those of the default study, and exits with 1 if a mean is more than 20 % off.
"""

import sys
from statistics import geometric_mean

import click
import pandas as pd

from vftwin.analysis.paper import PUBLISHED
from vftwin.scenario.operator_settings import OperatorSettings
from vftwin.study.design import plan_study
from vftwin.study.population import POPULATION
from vftwin.study.simulation import simulate
from vftwin.study.workers import Failure, run_locally

# One figure cannot tell a misjudged line from an unsteady hand, so those two keep their ratio.
FITTED_TO = {
    "line_error_mm": "cut_offset_mm",
    "drift_mm": "cut_offset_mm",
    "end_error_mm": "cut_length_error_mm",
    "snip_time": "completion_time_s",
}
TARGETS = [
    ("cut_offset_mm", None),
    ("cut_length_error_mm", None),
    *(("completion_time_s", phantom) for phantom in ("skin", "blue", "white")),
]
ROUNDS = 1  # The means are nearly proportional to their medians.
TOLERANCE = 0.2
FIT = {"participants": 24, "repetitions": 1, "seed": 1000}
CHECK = {"participants": 10, "repetitions": 2, "seed": 0}


def cut_unassisted(population, size, jobs):
    design = plan_study(phantoms=["skin", "blue", "white"], population=population, **size)
    rows = []
    unassisted = (trial for trial in design.trials() if not trial.fixture)
    for trial, summary in run_locally(simulate, unassisted, jobs):
        if isinstance(summary, Failure):
            sys.exit(f"{trial.participant} on {trial.phantom}: {summary.cause}")
        rows.append(summary)
    return pd.DataFrame(rows)


def beside_paper(trials):
    rows = []
    for metric, phantom in TARGETS:
        phantoms = [phantom] if phantom else PUBLISHED[metric].phantoms
        values = trials.loc[trials["scenario"].isin(phantoms), metric].astype(float)
        mean, sd = PUBLISHED[metric].figure(False, phantom)
        rows.append((metric, ", ".join(phantoms), values.mean(), values.std(), mean, sd))
    table = pd.DataFrame(rows, columns=["metric", "on", "mean", "sd", "paper", "paper_sd"])
    table["ratio"] = table["mean"] / table["paper"]
    print(table.round(2).to_string(index=False))
    print(f"Complete cuts: {trials['completed'].sum()} of {len(trials)}\n", flush=True)
    return table


def with_medians(medians):
    return POPULATION | {name: POPULATION[name]._replace(median=m) for name, m in medians.items()}


def fitted_population(jobs):
    medians = {name: getattr(OperatorSettings(), name) for name in FITTED_TO}
    for number in range(1, ROUNDS + 1):
        print(f"Round {number}: {medians}")
        trials = cut_unassisted(with_medians(medians), FIT, jobs)
        ratios = beside_paper(trials).groupby("metric")["ratio"].agg(geometric_mean)
        medians = {
            name: round(float(m / ratios[FITTED_TO[name]]), 2) for name, m in medians.items()
        }
    return with_medians(medians)


@click.command(help=__doc__)
@click.option("--fit", is_flag=True, help="Fit the medians anew, then check those.")
@click.option("--jobs", default=1, type=click.IntRange(min=1))
def main(fit, jobs):
    population = fitted_population(jobs) if fit else POPULATION
    print("Check:", {name: population[name].median for name in FITTED_TO}, flush=True)
    table = beside_paper(cut_unassisted(population, CHECK, jobs))
    sys.exit(0 if ((table["ratio"] - 1).abs() <= TOLERANCE).all() else 1)


if __name__ == "__main__":
    main()
