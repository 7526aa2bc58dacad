"""One run of the loop, from reset to its summary."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from vftwin._errors import is_interrupt
from vftwin.fixtures import Fixture
from vftwin.operators.operator import Operator
from vftwin.runtime.loop import ControlLoop
from vftwin.runtime.summary import summarise
from vftwin.runtime.trace import Trace
from vftwin.scenario.schema import Scenario
from vftwin.task.cut import Cut


class Finished(Exception):
    """The person has done, and says so."""


@dataclass(frozen=True)
class Trial:
    """A finished run. `cut` is None on a robot, where nothing measures it."""

    scenario: Scenario
    fixtures: list[Fixture]
    trace: Trace
    cut: Cut | None
    summary: dict[str, Any]


def run_trial(
    loop: ControlLoop,
    operator: Operator | None,
    seed: int,
    after_tick: Callable[[ControlLoop], None] | None = None,
) -> Trial:
    """Run until the operator is done, time is up, a fault occurs or Ctrl-C is pressed.

    Args:
        loop: It is reset here, and left open with zero force.
        operator: None where a person holds the robot.
        seed: For the backend; the operator has been given its own.
        after_tick: For progress and live views. It may raise `Finished` or `KeyboardInterrupt`.
    """
    loop.reset(seed)
    started = time.perf_counter()
    try:
        ending = _tick_to_the_end(loop, operator, after_tick)
    except Finished:
        ending = "finished"
    except (KeyboardInterrupt, SystemError) as error:
        if not is_interrupt(error):
            raise
        ending = "interrupted"
    finally:
        wall_time = time.perf_counter() - started
        loop.release()
    return conclude(loop, ending, seed, wall_time)


def conclude(loop: ControlLoop, ending: str, seed: int, wall_time: float) -> Trial:
    """`ending` is `finished`, `timeout`, `interrupted` or `fault`."""
    cut = loop.twin.tissue.cut if loop.twin else None
    summary = summarise(loop, ending, seed, wall_time)
    return Trial(loop.scenario, loop.choice.fixtures, loop.trace, cut, summary)


def _tick_to_the_end(
    loop: ControlLoop, operator: Operator | None, after_tick: Callable[[ControlLoop], None] | None
) -> str:
    while True:
        loop.tick(operator.act(loop.twin.scene()) if operator and loop.twin else {})
        if loop.fault is not None:
            return "fault"
        if after_tick:
            after_tick(loop)
        if loop.state.finished or (operator and operator.finished):
            return "finished"
        if loop.state.time >= loop.scenario.time_limit:
            return "timeout"
