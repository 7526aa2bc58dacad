"""Via points from a run without a fixture."""

from collections.abc import Sequence

import numpy as np

from vftwin._errors import HardwareFault, InputError
from vftwin._types import Array
from vftwin.fixtures import ViaPoints
from vftwin.operators.teacher import ScriptedTeacher
from vftwin.runtime.loop import ControlLoop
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


def teach_scripted(scenario: Scenario, seed: int) -> ViaPoints:
    """The via points that the scenario's simulated person marks, with its own errors."""
    scenario = scenario.model_copy(update={"grasp": None})  # The left arm would only be idle.
    teacher, poses = ScriptedTeacher(scenario, seed), list[Array]()

    def record(loop: ControlLoop) -> None:
        if teacher.marks > len(poses):
            poses.append(loop.state.arms["right"].psm_pose)

    with ControlLoop(scenario, fixture=None) as loop:
        summary = run_trial(loop, teacher, seed, record).summary
    if summary["outcome"] == "interrupted":
        raise KeyboardInterrupt
    if summary["outcome"] == "fault":
        raise HardwareFault(summary["fault"])
    if not teacher.finished:
        raise InputError(f"time_limit: {scenario.time_limit:g} s is too short to teach the fixture")
    return via_points_of(poses, loop)
