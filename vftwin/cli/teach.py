"""`vftwin teach`."""

import shlex
from contextlib import ExitStack
from pathlib import Path

import click

from vftwin._errors import HardwareFault, InputError
from vftwin.cli._options import backend_option, scenario_argument, seed_option, set_option

_HOW_AT_A_ROBOT = (
    "Move the tool to each pose in turn. The pedal or Enter records it, U drops the last one,\n"
    "F tries the fixture, and Q ends."
)
_WITHOUT_KEYBOARD = (
    "Teach at a desktop or over `ssh -X`, or let the simulated person teach: --operator scripted"
)
_TABLE_SUFFIXES = (".csv", ".txt")  # By these, `run --fixture` tells via points from a fixture.


@click.command("teach")
@scenario_argument
@click.option("-o", "--out", metavar="VIA.csv", required=True, help="The via points to write.")
@backend_option
@click.option(
    "--operator",
    "operator_name",
    type=click.Choice(["keyboard", "scripted", "human"]),
    help="Who holds the MTM.  [default: keyboard in the twin, human on a robot]",
)
@seed_option
@set_option
@click.option("--gui", is_flag=True, help="Show the live window. The keyboard always has it.")
def command(
    source: str,
    out: str,
    backend: str,
    operator_name: str | None,
    seed: int,
    assignments: tuple[str, ...],
    gui: bool,
) -> None:
    """Record via points by teleoperation, with no fixture active.

    The file is saved after every change.

    SCENARIO is skin, blue, white, curved, corner, circle or a YAML file.
    """
    from vftwin.cli._terminal_keys import terminal_keys
    from vftwin.cli._trial_display import print_aside, watching
    from vftwin.live.key_bindings import TeachingControls
    from vftwin.live.teaching_session import TeachingSession
    from vftwin.operators.keyboard import KeyboardOperator
    from vftwin.operators.teacher import ScriptedTeacher
    from vftwin.runtime.backends import backend_class
    from vftwin.runtime.loop import ControlLoop
    from vftwin.runtime.operator_choice import check_operator, unhurried
    from vftwin.runtime.trial import run_trial
    from vftwin.scenario.loading import load_scenario, parse_overrides

    if Path(out).suffix.lower() not in _TABLE_SUFFIXES:
        raise InputError(f"--out {out}: via points are a table; give a name that ends in .csv")
    scenario = load_scenario(source, parse_overrides(assignments))
    device = backend_class(backend)
    operator_name = operator_name or ("human" if device.has_person else "keyboard")
    check_operator(operator_name, device.has_person)
    device.check_installed()
    scripted = operator_name == "scripted"
    scenario = scenario if scripted else unhurried(scenario)
    if scripted and not gui:  # The left arm would only be idle.
        scenario = scenario.model_copy(update={"grasp": None})
    operator = ScriptedTeacher(scenario, seed) if scripted else None
    keyboard = KeyboardOperator(scenario) if operator_name == "keyboard" else None

    with ExitStack() as stack:
        lesson = stack.enter_context(TeachingSession(out, scenario, refit=gui or not scripted))
        controls = TeachingControls(operator or keyboard, lesson, seed, print_aside)
        instead = _WITHOUT_KEYBOARD if keyboard else "Leave out --gui"
        watch = watching(stack, scenario, device, controls, instead, gui or bool(keyboard))
        typed = stack.enter_context(terminal_keys()) if device.has_person else list
        loop = stack.enter_context(ControlLoop(scenario, device, fixture=None, teaching=True))

        def after_tick(loop: ControlLoop) -> None:
            if device.has_person and len(loop.trace) == 1:
                print_aside(_HOW_AT_A_ROBOT)
            for key in typed():
                controls.key(key, True, loop)
            watch(loop)

        outcome = run_trial(loop, operator or keyboard, seed, after_tick).summary["outcome"]

    if outcome == "timeout":
        click.echo(f"The time_limit of {scenario.time_limit:g} s ended the session.")
    click.echo(_farewell(len(lesson.poses), source, out, backend, operator_name))
    if loop.fault is not None:
        raise HardwareFault(str(loop.fault))


def _farewell(count: int, source: str, out: str, backend: str, operator_name: str) -> str:
    if count == 0:
        return f"No via point was recorded, so {out} was not written."
    if count == 1:
        return f"Wrote 1 via point to {out}. A fixture needs at least two."
    run = ["vftwin", "run", source, "--fixture", out]
    run += ["--backend", backend] * (backend != "sim")
    run += ["--operator", "keyboard"] * (operator_name == "keyboard")
    return f"Wrote {count} via points to {out}. To cut with them:\n  {shlex.join(run)} --out out"
