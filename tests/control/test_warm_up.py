"""A loop in real time cannot wait for code to be loaded, whatever happens in it."""

import subprocess
import sys
from pathlib import Path

PROGRAM = """
import sys, numpy as np, vftwin
from numba.core.dispatcher import Dispatcher
from paths import UPRIGHT, arm_at, drive, fixture_through, on_the_spot
from control.test_one_spring import Helix

def loaded():
    modules = [each for name, each in sys.modules.items() if name.startswith("vftwin")]
    kernels = [each for module in modules for each in vars(module).values()]
    return {(k, types) for k in kernels if isinstance(k, Dispatcher) for types in k.overloads}

controller = vftwin.Controller(None, link_delay=0.03, energy_reserve_mj=1e6)
before, spot = loaded(), fixture_through(*on_the_spot(np.linspace(0, 3, 31)))
for fixture in (spot, Helix(), [spot, Helix(False)], vftwin.ViaPoints([[0, 0, 0], [0.01, 0, 0]])):
    controller.set_fixture(fixture)
    drive(controller, *on_the_spot(np.linspace(0, 3, 500)))
    controller.step(arm_at((0.03, 0, 0), UPRIGHT, (1, 0, 0, 5, 0, 0)))
assert controller.fault is None
assert len(before) > 20
assert loaded() == before, loaded() - before
"""


def test_a_new_controller_has_loaded_every_kernel_that_it_will_need():
    result = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
