"""`vftwin run`."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vftwin._errors import HardwareFault, InputError
from vftwin.cli._operators import check_operator, unhurried
from vftwin.cli._options import backend_option, scenario_argument, seed_option, set_option

if TYPE_CHECKING:
    from vftwin.operators.operator import Operator
    from vftwin.scenario.schema import Scenario

_WITHOUT_WINDOW = "Leave out --gui, and record the run with --video run.mp4 to watch it elsewhere"
_WITHOUT_KEYBOARD = (
    "Cut at a desktop or over `ssh -X`, or let the simulated person cut: --operator scripted, "
    "with --video run.mp4 to watch it"
)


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
@click.option("--gui", is_flag=True, help="Show the live window. The keyboard always has it.")
@click.option("--video", "video_file", metavar="FILE", help="Record the run, as .mp4 or .gif.")
@click.option(
    "--video-speed",
    default=1.0,
    metavar="X",
    show_default=True,
    help="How many times faster than the run the video plays.",
)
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
    gui: bool,
    video_file: str | None,
    video_speed: float,
) -> None:
    """Cut a phantom, with or without a fixture.

    SCENARIO is skin, blue, white, curved or a YAML file.
    """
    from vftwin._files.writing import is_same_file, make_folder
    from vftwin.cli._trial_display import print_aside, print_summaries, progress_bar, watching
    from vftwin.live.key_bindings import KeyBindings
    from vftwin.runtime import run_folder
    from vftwin.runtime.backends import backend_class
    from vftwin.runtime.loop import ControlLoop
    from vftwin.runtime.trial import run_trial
    from vftwin.scenario.loading import load_scenario, parse_overrides

    if fixture_files and no_fixture:
        raise InputError("--fixture and --no-fixture contradict each other")
    scenario = load_scenario(source, parse_overrides(assignments))
    device = backend_class(backend)
    operator_name = _checked_operator(operator_name, replay, device.has_person)
    keyboard = operator_name == "keyboard"
    scenario = unhurried(scenario) if keyboard or replay else scenario
    operator = _operator(operator_name, replay, scenario, seed)
    controls, video = KeyBindings(operator), None
    if video_file is not None:
        from vftwin.live.video import Video

        video = Video(video_file, video_speed)

    with ExitStack() as stack:
        loop = ControlLoop(scenario, device, list(fixture_files) or not no_fixture)
        with loop, progress_bar(scenario.name) as show_progress:
            if loop.twin:  # Before a folder is made. A robot must first be asked for its frame.
                loop.choice.check(loop.backend)
            if folder := Path(out) if out else None:
                if is_same_file(source, folder / "scenario.yaml"):
                    raise run_folder.would_overwrite(folder, f"the scenario {source}")
                run_folder.check_free(folder, loop.choice.fixtures)
                make_folder(folder)
            instead = _WITHOUT_KEYBOARD if keyboard else _WITHOUT_WINDOW
            watch = watching(stack, scenario, device, controls, instead, gui or keyboard, video)

            def after_tick(loop: ControlLoop) -> None:
                show_progress(loop)
                watch(loop)

            trial = run_trial(loop, operator, seed, after_tick)
    trial.summary.update(backend=backend, operator=operator_name)
    if controls.time_off:
        trial.summary["fixture_off_s"] = controls.time_off
        print_aside(f"The fixture was switched off for {controls.time_off:.1f} s of this run.")

    # The files come first: a reader that closes standard output must not cost the run.
    written = []
    if folder:
        trial.save(folder)
        written.append(f"Report: {folder / 'report.html'}")
    if video and video.frames:
        print_aside(f"Drawing {len(video.frames)} frames ...")
        video.save(scenario, simulated=loop.twin is not None)
        written.append(f"Video: {video_file}")
    if as_json:
        click.echo(json.dumps(trial.summary, indent=2))
    else:
        print_summaries([trial.summary])
    for line in written:
        click.echo(line, err=as_json)
    if loop.fault is not None:
        raise HardwareFault(str(loop.fault))


def _checked_operator(name: str | None, replay: str | None, has_person: bool) -> str:
    name = name or ("replay" if replay else "human" if has_person else "scripted")
    check_operator(name, has_person)
    if (name == "replay") != (replay is not None):
        raise InputError("--operator replay and --replay FILE go together")
    return name


def _operator(name: str, replay: str | None, scenario: "Scenario", seed: int) -> "Operator | None":
    from vftwin.operators.keyboard import KeyboardOperator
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
    if name == "keyboard":
        return KeyboardOperator(scenario)
    return ScriptedOperator(scenario, seed) if name == "scripted" else None
