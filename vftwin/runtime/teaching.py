"""Via points from a run without a fixture."""

from collections.abc import Sequence

import numpy as np

from vftwin._errors import HardwareFault, InputError
from vftwin._types import Array
from vftwin.fixtures import ViaPoints
from vftwin.operators.teacher import ScriptedTeacher
from vftwin.runtime.backends import BackendArgument
from vftwin.runtime.loop import ControlLoop
from vftwin.runtime.operator_choice import OperatorArgument, make_operator, operator_name
from vftwin.runtime.trial import run_trial
from vftwin.scenario.schema import Scenario


def via_points_of(poses: Sequence[Array], loop: ControlLoop) -> ViaPoints:
    """Recorded poses of the right PSM, with the scenario's sigmas and the robot's frame."""
    rows, settings = np.array(poses), loop.scenario.fixture
    return ViaPoints(
        rows[:, :3],
        rows[:, 3:],
        sigma_pos=settings.sigma_pos,
        sigma_rot=settings.sigma_rot,
        frame=loop.backend.frame,
    )


def record_via_points(
    scenario: Scenario,
    seed: int,
    operator: OperatorArgument = None,
    backend: BackendArgument = "sim",
) -> ViaPoints:
    """The poses that the operator marks, or a person by the pedal."""
    is_scripted = operator in (None, "scripted")
    if is_scripted and backend == "sim":  # The left arm would only be idle.
        scenario = scenario.model_copy(update={"grasp": None})
    poses = list[Array]()
    with ControlLoop(scenario, backend, fixture=None, teaching=True) as loop:
        name = operator_name(operator, None, loop.backend.has_person)
        if name == "keyboard":
            raise InputError("operator='keyboard' needs the window of the command `vftwin teach`")
        teacher = None
        if name != "human":
            teacher = make_operator(ScriptedTeacher if is_scripted else operator, scenario, seed)

        def record(loop: ControlLoop) -> None:
            if (teacher or loop.state).marks > len(poses):
                poses.append(loop.state.arms["right"].psm_pose)

        summary = run_trial(loop, teacher, seed, record).summary
    if teacher and summary["outcome"] == "interrupted":
        raise KeyboardInterrupt
    if summary["outcome"] == "fault":
        raise HardwareFault(summary["fault"])
    if teacher and not teacher.finished:
        raise InputError(f"time_limit: {scenario.time_limit:g} s is too short to teach the fixture")
    if not poses:
        raise InputError("no via point was marked")
    return via_points_of(poses, loop)
