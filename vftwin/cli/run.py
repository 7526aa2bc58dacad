"""`vftwin run`."""

import json
from contextlib import ExitStack
from pathlib import Path

import click

from vftwin._errors import HardwareFault, InputError
from vftwin.cli._options import backend_option, scenario_argument, seed_option, set_option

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
    "who",
    type=click.Choice(["scripted", "keyboard", "replay", "human"]),
    help="Who holds the MTM.  [default: scripted in the twin, human on a robot]",
)
@click.option(
    "--replay", metavar="FILE", help="A recorded hand: a bag, a run's trace, or a table t,x,y,z."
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
@click.option("--bag", metavar="FILE.mcap", help="Also write the run as a ROS 2 bag.")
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
    who: str | None,
    replay: str | None,
    fixture_files: tuple[str, ...],
    no_fixture: bool,
    seed: int,
    assignments: tuple[str, ...],
    out: str | None,
    bag: str | None,
    as_json: bool,
    gui: bool,
    video_file: str | None,
    video_speed: float,
) -> None:
    """Cut a phantom, with or without a fixture.

    SCENARIO is skin, blue, white, curved, corner, circle or a YAML file.
    """
    from vftwin.runtime import precompile

    precompile.start()  # The loop would, but only after a second of imports.

    from vftwin._files.notes import collected
    from vftwin._files.writing import is_same_file, make_folder
    from vftwin.cli._trial_display import print_aside, print_summaries, print_warnings, watching
    from vftwin.live.key_bindings import KeyBindings
    from vftwin.runtime import run_folder
    from vftwin.runtime.backends import backend_class
    from vftwin.runtime.loop import ControlLoop
    from vftwin.runtime.operator_choice import make_operator, operator_name, unhurried
    from vftwin.runtime.progress import progress_bar
    from vftwin.runtime.run_bag import check_bag_name
    from vftwin.runtime.trial import run_trial
    from vftwin.scenario.loading import load_scenario, parse_overrides

    if fixture_files and no_fixture:
        raise InputError("--fixture and --no-fixture contradict each other")
    if bag is not None:
        check_bag_name(bag)
        if any(is_same_file(bag, path) for path in (*fixture_files, replay) if path):
            raise InputError(f"--bag {bag} would overwrite an input; choose another name")
        make_folder(Path(bag).parent)
    scenario = load_scenario(source, parse_overrides(assignments))
    device = backend_class(backend)
    who = operator_name(who, replay, device.has_person)
    keyboard = who == "keyboard"
    scenario = unhurried(scenario) if keyboard or replay else scenario
    with collected(pass_on=True) as notes:
        operator = make_operator(who, scenario, seed, replay)
    controls, video = KeyBindings(operator), None
    if video_file is not None:
        from vftwin.live.video import Video

        video = Video(video_file, video_speed)

    with ExitStack() as stack:
        loop = ControlLoop(scenario, device, list(fixture_files) or not no_fixture)
        loop.notes += notes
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
    trial.summary.update(backend=backend, operator=who)
    print_warnings(trial.summary)
    if controls.time_off:
        trial.summary["fixture_off_s"] = controls.time_off
        print_aside(f"The fixture was switched off for {controls.time_off:.1f} s of this run.")

    # The files come first: a reader that closes standard output must not cost the run.
    written = []
    if folder:
        trial.save(folder)
        written.append(f"Report: {folder / 'report.html'}")
    if bag is not None:
        trial.save_bag(bag)
        written.append(f"Bag: {bag}")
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
