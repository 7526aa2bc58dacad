"""`vftwin study`: the paper's pilot study, rehearsed with simulated participants."""

from collections.abc import Iterable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

import click

from vftwin._errors import InputError, VftwinError
from vftwin.cli._options import seed_option, set_option

if TYPE_CHECKING:
    from vftwin.study.design import PlannedTrial
    from vftwin.study.folder import StudyFolder

_COUNT = click.IntRange(min=1)
_MOST_JOBS = 256


@click.command("study", context_settings={"show_default": True})
@click.option("--out", required=True, metavar="DIR", help="For the results; resumes a study there.")
@click.option("--participants", type=_COUNT, default=10, metavar="N", help="Simulated people.")
@click.option(
    "--phantoms", default="skin,blue,white", metavar="A,B", help="Shipped scenarios or YAML files."
)
@click.option("--repetitions", type=_COUNT, default=2, metavar="N", help="Of each kind of trial.")
@seed_option
@set_option
@click.option(
    "--condition",
    "variants",
    type=(str, str),
    multiple=True,
    metavar="NAME KEY=VALUE",
    help="Also try the fixture with this override. Repeat a name to give it several.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, _MOST_JOBS),
    metavar="N",
    help="Trials at a time.  [default: one for each core]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the trials on this Dask cluster.")
def command(
    out: str,
    participants: int,
    phantoms: str,
    repetitions: int,
    seed: int,
    assignments: tuple[str, ...],
    variants: tuple[tuple[str, str], ...],
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Rehearse the paper's study in the twin.

    Simulated participants cut each phantom with and without a fixture that they teach themselves.
    Writes trials.csv, power.csv and report.html. If it is stopped, the same command resumes it.
    """
    from vftwin.scenario.loading import parse_overrides
    from vftwin.study.design import plan_study
    from vftwin.study.folder import StudyFolder
    from vftwin.study.simulation import simulate
    from vftwin.study.workers import available_cores, run_locally

    if jobs and scheduler is not None:
        raise InputError(
            "--jobs is for this machine; with --scheduler, the cluster's workers count"
        )
    sources = [name.strip() for name in phantoms.split(",") if name.strip()]
    overrides = parse_overrides(assignments)
    design = plan_study(participants, sources, repetitions, seed, overrides, _conditions(variants))

    with ExitStack() as stack:
        if scheduler is None:
            folder = StudyFolder(out, design)
            results = run_locally(simulate, folder.pending(), jobs or available_cores())
        else:
            from vftwin.study.cluster import connect, run_on_cluster

            client = stack.enter_context(closing(connect(scheduler)))
            folder = StudyFolder(out, design)
            if not client.nthreads():
                click.echo("The cluster has no worker yet; waiting for one.", err=True)
            results = run_on_cluster(simulate, folder.pending(), client)
        _record(stack.enter_context(closing(results)), folder)
    _conclude(folder)


def _conditions(variants: tuple[tuple[str, str], ...]) -> dict[str, dict[str, Any]]:
    from vftwin.scenario.loading import parse_overrides

    conditions: dict[str, dict[str, Any]] = {}
    for name, assignment in variants:
        try:
            conditions.setdefault(name, {}).update(parse_overrides([assignment]))
        except InputError as error:
            raise InputError(str(error).replace("--set", f"--condition {name}")) from None
    return conditions


def _record(results: Iterable[tuple["PlannedTrial", Any]], folder: "StudyFolder") -> None:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from vftwin.study.workers import Failure

    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    total = folder.design.trial_count
    done = total - sum(1 for _ in folder.pending())
    console.print(f"Resuming: {done} of {total} trials are done." if done else f"{total} trials.")
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        refresh_per_second=2,
        speed_estimate_period=600,
    ) as bar:
        task = bar.add_task("Trials", total=total, completed=done)
        for count, (trial, result) in enumerate(results, done + 1):
            folder.record(trial, result)
            bar.advance(task)
            if isinstance(result, Failure):
                console.print(f"{trial.participant} on {trial.phantom} failed: {result.cause}")
            if not console.is_terminal and 10 * count // total > 10 * (count - 1) // total:
                console.print(f"{count} of {total}")


def _conclude(folder: "StudyFolder") -> None:
    from vftwin._files.tables import write_table
    from vftwin._files.writing import write_text
    from vftwin.analysis.analysis import analyze
    from vftwin.analysis.power import power_table
    from vftwin.report.rehearsal import print_rehearsal, render_rehearsal
    from vftwin.study.folder import FAILED
    from vftwin.study.results import trial_table

    trials = trial_table(folder)
    write_table(folder.path / "trials.csv", list(trials), trials.to_numpy(object))
    if (trials["outcome"] == FAILED).all():
        raise VftwinError(f"every trial failed; the first: {trials['error'][0]}")
    analysis = analyze(trials, simulated=True)
    power, report = power_table(analysis), folder.path / "report.html"
    write_table(folder.path / "power.csv", list(power), power.to_numpy(object))
    write_text(report, render_rehearsal(folder.design, trials, analysis))
    print_rehearsal(trials, analysis)
    click.echo(f"\nReport: {report}")
