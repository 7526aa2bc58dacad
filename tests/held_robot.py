"""A backend with a person at it, who holds still. It remembers what it was sent."""

import numpy as np

from vftwin import Fixture
from vftwin.backend import ArmState, Backend, State

TOOL = np.array([0.01, 0.02, 0.1, 0.0, 0.0, 0.0, 1.0])


def beside_the_tool():
    """A straight fixture that passes 1 mm above it."""
    position = TOOL[:3] + np.linspace((-0.02, 0.001, 0), (0.02, 0.001, 0), 20)
    return Fixture(position, None, np.tile(np.eye(3) * 0.003**2, (20, 1, 1)))


def held_robot(on_tick=lambda robot: None):
    """A new backend class. `on_tick` may change `tool`, `marks` and `finished`, or raise."""

    class HeldRobot(Backend):
        frame = "lab"
        sent = []  # noqa: RUF012 - each class has one robot

        def __init__(self, scenario):
            self.sides = scenario.sides

        def reset(self, seed):
            self.tick, self.marks, self.finished, self.tool = 0, 0, False, TOOL.copy()

        def read(self):
            on_tick(self)
            tool = self.tool.copy()
            mtm = (TOOL.copy(), np.zeros(6), np.eye(6), np.eye(6), np.full(6, 10.0))
            arm = ArmState(*mtm, tool, tool, jaw=0.5, scale=0.4, following=True)
            return State(self.tick / 200, dict.fromkeys(self.sides, arm), self.marks, self.finished)

        def send(self, wrenches, hands):
            assert not hands
            self.sent.append(wrenches["right"].copy())
            self.tick += 1

        def close(self):
            self.sent.append(np.zeros(6))

    return HeldRobot
