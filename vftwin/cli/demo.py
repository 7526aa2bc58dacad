"""`vftwin demo`."""

from pathlib import Path

import click

from vftwin._errors import HardwareFault
from vftwin.cli._options import seed_option, set_option


@click.command("demo")
@click.argument("source", metavar="[SCENARIO]", default="skin")
@seed_option
@set_option
@click.option("--out", metavar="DIR", default="out/demo", show_default=True, help="Output folder.")
def command(source: str, seed: int, assignments: tuple[str, ...], out: str) -> None:
    """Compare one simulated cut with and without the fixture."""
    from vftwin._files.writing import make_folder
    from vftwin.cli._trial_display import print_summaries, print_warnings
    from vftwin.report.run_report import save_report
    from vftwin.runtime.run_folder import refuse_a_study
    from vftwin.runtime.verbs import run
    from vftwin.scenario.loading import load_scenario, parse_overrides

    scenario = load_scenario(source, parse_overrides(assignments))
    refuse_a_study(Path(out))
    folder, trials = make_folder(out), []
    for name, fixture in (("no-fixture", False), ("fixture", True)):
        trial = run(scenario, fixture=fixture, seed=seed, progress=True)
        print_warnings(trial.summary)
        trial.save(folder / name, report=False)
        trials.append(trial)
    print_summaries([trial.summary for trial in trials])
    save_report(trials, folder / "report.html")
    click.echo(f"Report: {folder / 'report.html'}")
    for trial in trials:
        if trial.summary["fault"]:
            raise HardwareFault(trial.summary["fault"])
