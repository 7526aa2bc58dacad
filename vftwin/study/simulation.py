"""One planned trial in the twin, as a worker runs it."""

from typing import Any

from vftwin.operators.scripted import ScriptedOperator
from vftwin.runtime.loop import ControlLoop
from vftwin.runtime.teaching import teach_scripted
from vftwin.runtime.trial import run_trial
from vftwin.study.design import PlannedTrial


def simulate(
    trial: PlannedTrial, cutter: type[ScriptedOperator] = ScriptedOperator
) -> dict[str, Any]:
    """The run's summary. For a trial with a fixture, the participant first teaches a new one."""
    scenario, seed = trial.scenario, trial.seed
    via_points = teach_scripted(scenario, seed) if trial.fixture else None
    with ControlLoop(scenario, "sim", via_points) as loop:
        return run_trial(loop, cutter(scenario, seed), seed).summary
