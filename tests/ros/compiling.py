"""Finds compiled code that is loaded later than the loop's reset."""

import gc

import numba
from ros.bench import running_loop, tick_for, tick_to_a_force

from vftwin import ViaPoints, fit_fixture


def _loaded():
    gc.unfreeze()
    kernels = [o for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher]
    return {f"{kernel.__name__}{types}" for kernel in kernels for types in kernel.signatures}


def kernels_loaded_while_running(via, overrides):
    """As in teaching: it starts without a fixture, and is given some later."""
    with running_loop("skin", None, overrides) as loop:
        before = _loaded()
        assert before
        tick_for(loop, 5)
        loop.set_fixture(via)
        tick_to_a_force(loop)
        tool = loop.state.arms["right"].psm_pose
        poses = ViaPoints([tool[:3], tool[:3] + 0.005], [tool[3:]] * 2)
        loop.set_fixture([via, fit_fixture(poses)])
        tick_for(loop, 20)
        loop.release()
        return sorted(_loaded() - before)
