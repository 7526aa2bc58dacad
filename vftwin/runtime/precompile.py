"""On a first run, a second process compiles the kernels that the run will reach last.

It only fills the cache. Whatever becomes of it, the run compiles what it does not find there.
"""

import atexit
import multiprocessing
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from vftwin._cores import available_cores
from vftwin._jit import awaits_caching
from vftwin.control.controller import ControlLaw
from vftwin.control.impedance import mobility_root
from vftwin.control.path_guide import PathGuide
from vftwin.control.state import PERIOD, ArmState
from vftwin.fixtures import Fixture
from vftwin.scenario.schema import Scenario

_helpers: list[subprocess.Popen[bytes]] = []


@cache
def start() -> None:
    """Does nothing with a filled or unwritable cache, on one core, or in one of several workers."""
    is_worker = multiprocessing.parent_process() is not None
    if available_cores() == 1 or is_worker or not awaits_caching(mobility_root):
        return
    with suppress(OSError):
        helper = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[2],  # So that it imports this vftwin, and no user's file.
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _helpers.append(helper)
        atexit.register(stop)


def stop() -> None:
    while _helpers:
        helper = _helpers.pop()
        helper.kill()
        helper.wait()


def _tick_a_controller(scenario: Scenario) -> None:
    """With a made-up arm and fixture, which need none of the kernels that the run begins with."""
    no_turn = np.array([0.0, 0.0, 0.0, 1.0])
    pose = np.array([0.0, 0.0, 0.0, *no_turn])
    line = Fixture([[-0.01, 0, 0], [0.01, 0, 0]], [no_turn] * 2, [1e-6 * np.eye(6)] * 2)
    arm = ArmState(pose, np.zeros(6), np.eye(6, 7), np.eye(7), np.ones(7), pose, pose, 0, 1.0, True)
    controller = ControlLaw(scenario.controller, no_turn, np.array([0.0, 0.0, 1.0]))
    controller.set_guides([PathGuide(line, scenario.controller.fade_range[1])])
    for _ in range(2):
        controller.step({"right": arm})


def _drive_the_arms(scenario: Scenario) -> None:
    from vftwin.sim.bullet import World
    from vftwin.sim.mtm import SimulatedMtm
    from vftwin.sim.psm import SimulatedPsm

    world = World(PERIOD)
    SimulatedPsm(world, "right", scenario.simulation.psm_lag).drive()
    mtm = SimulatedMtm(world, "right", scenario)
    mtm.reset(mtm.model.working_posture)
    mtm.command(np.zeros(6), 0.0)
    mtm.drive()


if __name__ == "__main__":
    _tick_a_controller(Scenario())
    _drive_the_arms(Scenario())
