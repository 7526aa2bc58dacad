"""`vftwin run`."""

import json
from typing import TYPE_CHECKING

import click

from vftwin._errors import HardwareFault, InputError
from vftwin.cli._options import backend_option, scenario_argument, seed_option, set_option

if TYPE_CHECKING:
    from vftwin.operators.operator import Operator
    from vftwin.task.scenario import Scenario


@click.command("run")
@scenario_argument
@backend_option
@click.option(
    "--operator",
    "operator_name",
    type=click.Choice(["scripted", "keyboard", "replay", "human"]),
    help="Who holds the MTM.  [default: scripted in the twin, human on a robot]",
)
@click.option(
    "--replay", metavar="FILE", help="The table t,x,y,z that the replay operator follows."
)
@click.option(
    "--fixture",
    "fixture_files",
    multiple=True,
    metavar="FILE",
    help="A fixture (.json), or via points (.csv) to fit one through. Repeat it to fuse several.",
)
@click.option("--no-fixture", is_flag=True, help="No assistance in either hand.")
@seed_option
@set_option
@click.option("--out", metavar="DIR", help="Write the report, the trace and the rest here.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
def command(
    source: str,
    backend: str,
    operator_name: str | None,
    replay: str | None,
    fixture_files: tuple[str, ...],
    no_fixture: bool,
    seed: int,
    assignments: tuple[str, ...],
    out: str | None,
    as_json: bool,
) -> None:
    """Cut a phantom, with or without a fixture.

    SCENARIO is skin, blue, white, curved or a YAML file.
    """
    from vftwin._files.writing import make_folder
    from vftwin.cli._trial_display import print_summaries, progress_bar
    from vftwin.envs.backends import backend_class
    from vftwin.envs.loop import ControlLoop
    from vftwin.envs.trial import run_trial
    from vftwin.task.scenario_file import load_scenario, parse_overrides

    if fixture_files and no_fixture:
        raise InputError("--fixture and --no-fixture contradict each other")
    scenario = load_scenario(source, parse_overrides(assignments))
    device = backend_class(backend)
    operator_name = _checked_operator(operator_name, replay, device.has_person)
    operator = _operator(operator_name, replay, scenario, seed)
    folder = make_folder(out) if out else None

    with (
        ControlLoop(scenario, device, list(fixture_files) or not no_fixture) as loop,
        progress_bar(scenario.name) as show_progress,
    ):
        trial = run_trial(loop, operator, seed, show_progress)
    trial.summary.update(backend=backend, operator=operator_name)

    if as_json:
        click.echo(json.dumps(trial.summary, indent=2))
    else:
        print_summaries([trial.summary])
    if folder:
        from vftwin.report.run_report import save_data, save_report

        save_data(trial, folder)
        save_report([trial], folder / "report.html")
        click.echo(f"Report: {folder / 'report.html'}", err=as_json)
    if loop.fault is not None:
        raise HardwareFault(str(loop.fault))


def _checked_operator(name: str | None, replay: str | None, has_person: bool) -> str:
    name = name or ("replay" if replay else "human" if has_person else "scripted")
    if has_person and name != "human":
        raise InputError(
            f"--operator {name} needs the twin: on a robot a person's hand moves the MTM, and "
            "vftwin never moves an arm. Use --operator human"
        )
    if name == "human" and not has_person:
        raise InputError("--operator human needs a robot; in the twin, use --operator keyboard")
    if (name == "replay") != (replay is not None):
        raise InputError("--operator replay and --replay FILE go together")
    return name


def _operator(name: str, replay: str | None, scenario: "Scenario", seed: int) -> "Operator | None":
    from vftwin.operators.replay import ReplayOperator
    from vftwin.operators.replay_file import read_replay
    from vftwin.operators.scripted import ScriptedOperator

    if replay is not None:
        operator = ReplayOperator(*read_replay(replay))
        if operator.duration > scenario.time_limit:
            raise InputError(
                f"{replay}: it lasts {operator.duration:g} s, but the scenario's time_limit is "
                f"{scenario.time_limit:g} s; raise it with --set time_limit=..."
            )
        return operator
    return ScriptedOperator(scenario, seed) if name == "scripted" else None
