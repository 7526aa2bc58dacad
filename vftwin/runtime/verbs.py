"""`vftwin.run` and `vftwin.teach`."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from vftwin._errors import InputError
from vftwin._files.text import quoted
from vftwin._types import PathLike
from vftwin.fixtures import ViaPoints
from vftwin.runtime.backends import BackendArgument
from vftwin.runtime.fixture_choice import FixtureArgument
from vftwin.runtime.loop import ControlLoop
from vftwin.runtime.operator_choice import OperatorArgument, make_operator, operator_name, unhurried
from vftwin.runtime.progress import progress_bar
from vftwin.runtime.result import Trial
from vftwin.runtime.teaching import record_via_points
from vftwin.runtime.trial import run_trial
from vftwin.scenario.loading import ScenarioArgument, load_scenario


def run(
    scenario: ScenarioArgument = "skin",
    *,
    fixture: FixtureArgument = True,
    operator: OperatorArgument = None,
    backend: BackendArgument = "sim",
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    replay: PathLike | None = None,
    progress: bool = False,
) -> Trial:
    """Cut a phantom, as `vftwin run` does. Nothing is written.

    Args:
        scenario: A shipped name, a YAML file, a dict of its keys, or a `Scenario`.
        fixture: True for the scenario's own, None or False for none, or else a file, a `Fixture`,
            `ViaPoints`, a `Guide` or a list of those.
        operator: `"scripted"` (the default in the twin), `"human"` (the default on a robot), an
            `Operator`, or a class or function that makes one from `(scenario, seed)`.
        backend: `"sim"`, `"hw"`, another registered name, or a class or function that makes a
            `vftwin.backend.Backend` from the scenario.
        seed: All randomness comes from this.
        overrides: Values of the scenario by dotted key, such as `{"controller.max_force": 2}`.
        replay: A recording of a hand, which then is the operator.
        progress: Whether to show a progress bar.

    Returns:
        The finished run. A fault ends it with zero force, and is in its `summary`.

    Raises:
        InputError: An argument or a file is wrong.
        HardwareFault: The robot could not be made ready.
    """
    loaded = load_scenario(scenario, overrides)
    loaded = unhurried(loaded) if replay else loaded
    seed = checked_count(seed, "seed", 0)
    if operator == "keyboard":
        raise InputError("operator='keyboard' needs the window of the command `vftwin run`")
    with ControlLoop(loaded, backend, fixture) as loop:
        name = operator_name(operator, replay, loop.backend.has_person)
        with loop.noting():
            person = make_operator("human" if name == "human" else operator, loaded, seed, replay)
        with progress_bar(loaded.name, progress) as show_progress:
            trial = run_trial(loop, person, seed, show_progress)
    if trial.summary["outcome"] == "interrupted" and loop.twin:  # On a robot it is how a run ends.
        raise KeyboardInterrupt
    label = backend if isinstance(backend, str) else type(loop.backend).__name__
    trial.summary.update(backend=label, operator=name)
    return trial


def teach(
    scenario: ScenarioArgument = "skin",
    *,
    operator: OperatorArgument = None,
    backend: BackendArgument = "sim",
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
) -> ViaPoints:
    """Record via points with no fixture active, as `vftwin teach` does. Nothing is written.

    Args:
        scenario: As in `run`.
        operator: By default the scenario's simulated person, with its own errors. An `Operator`
            marks a pose by raising its `marks`, and a person at a robot by the pedal.
        backend: As in `run`. On a robot, Ctrl-C or the scenario's `time_limit` ends the session.
        seed: All randomness comes from this.
        overrides: As in `run`.

    Returns:
        The marked poses of the right PSM, in the backend's frame.
    """
    loaded, seed = load_scenario(scenario, overrides), checked_count(seed, "seed", 0)
    return record_via_points(loaded, seed, operator, backend)


def checked_count(value: object, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}: expected a whole number from {least}, found {quoted(value)}")
    return int(value)
