"""`vftwin/Cutting-v0`."""

import numpy as np

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.backend import Hand
from vftwin.envs.base import LoopEnv
from vftwin.operators.steered_hand import steered
from vftwin.robots.table import jaws
from vftwin.task.phantom import blade_point

_FULL_SPEED = np.repeat([0.05, 1.0], 3)  # m/s, rad/s
_PER_ARM = 7
_CLEARANCE = 0.003


class CuttingEnv(LoopEnv):
    """The agent is the hand on the MTM, and cuts along the marked line.

    Action:
        Seven numbers in [−1, 1] for the right hand and, with two arms, seven more for the left.
        0 to 2 move the aim of a compliant hand, at up to 50 mm/s in display axes; 3 to 5 turn it,
        at up to 1 rad/s; 6 squeezes the gripper, from open (0 and below) to shut (1). Zero holds
        still, and is the only action where a person holds the MTM.

    Observation:
        43 numbers, or 78 with two arms: the arms as a robot reports them, the fixture's distance
        and stiffness, and the twin's truth about the cut. `docs/environments.md` lists them.

    Reward:
        The change of the cut's score: the share of the line that is cut, less 0.1 for each mm of
        the largest offset, and 0.02 for each mm cut past an end or below the top layer. Less 0.001
        for each N s of the fixture's force. At the end, +1 for a complete cut and −1 for a fault.
        Always 0 on a robot.

    Episode end:
        Terminated when the cut is complete and the tips are lifted 3 mm clear, or by a fault.
        Truncated at the scenario's `time_limit`. The last `info` holds the run's summary.
    """

    def _action_size(self) -> int:
        return _PER_ARM * len(self._loop.scenario.sides)

    def _begin(self, seed: int) -> None:
        self._aims = dict(self._loop.twin.scene().hands) if self._loop.twin else {}
        self._score_when_unfinished: float | None = None

    def _take(self, action: Array) -> None:
        if self._loop.backend.has_person and action.any():
            raise InputError(
                "action: a person holds this robot's MTM, and vftwin never moves an arm, so only "
                "the zero action is taken. To scale the person's assistance, use vftwin/Assist-v0"
            )
        self._commands = [
            (row[:6] * _FULL_SPEED, 1 - max(float(row[6]), 0.0))
            for row in action.reshape(-1, _PER_ARM)
        ]

    def _hands(self) -> dict[str, Hand]:
        assert self._loop.twin is not None
        hands = {}
        poses = self._loop.twin.scene().hands
        for side, (twist, opening) in zip(self._loop.scenario.sides, self._commands, strict=True):
            self._aims[side] = steered(self._aims[side], poses[side], twist)
            hands[side] = Hand(self._aims[side], opening)
        return hands

    def _is_done(self) -> bool:
        twin = self._loop.twin
        assert twin is not None
        tips = blade_point(twin.scene().tools["right"], jaws().length)
        is_clear = self._loop.phantom.locate(tips).depth < -_CLEARANCE
        # The figures are too slow to ask for at every tick.
        if is_clear and twin.score() != self._score_when_unfinished:
            if twin.figures()["completed"]:
                return True
            self._score_when_unfinished = twin.score()
        return False
