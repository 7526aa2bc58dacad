"""A ledger of the energy that the fixture has taken from the hand. It may give no more back."""

from collections import deque

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import displacement
from vftwin._types import Array
from vftwin._vectors import dot
from vftwin.control.state import PERIOD

# The promise is a net work of at most 2 mJ. The rest covers what one tick cannot foresee.
_RESERVE = 1.5e-3
_OVERDRAFT = 0.25e-3
_MOST_SAVINGS = 10e-3
_KEPT_FOR_FORCE = 0.5e-3
_LOOK_AHEAD = 3 * PERIOD
_LONGEST_DELAY = 3  # Ticks from a command to the motors: two of latency, and one of jitter.


class EnergyTank:
    """Kept at the MTM, from the wrench that was held and the motion that was measured.

    A spring that acts late gives energy that this sum does not show, enough to keep a free arm
    swinging. So a second sum takes every wrench as late, and the spring must be paid from both.
    That one is only a guess: it starts full, and raises no fault.
    """

    def __init__(self) -> None:
        self.energy = _RESERVE
        self._energy_if_late = _MOST_SAVINGS
        self._under_way = deque([np.zeros(6)] * _LONGEST_DELAY)
        self._last_pose: Array | None = None

    @property
    def overdrawn(self) -> bool:
        return self.energy < -_OVERDRAFT

    def book(self, held_wrench: Array, pose: Array) -> None:
        """E ← E − wᵀΔx, for the tick that has just ended."""
        self._under_way.append(held_wrench)
        late_wrench = self._under_way.popleft()
        if self._last_pose is not None:
            work, late_work = _works(held_wrench, late_wrench, self._last_pose, pose)
            self.energy -= work
            self._energy_if_late -= late_work
        self._last_pose = pose

    def spring_shares(self, linear: float, angular: float) -> tuple[float, float]:
        """How much of the force and of the torque is paid for, given their springs' energies.

        Each is min(1, E/V), and the force is served first. Along a bend the attractor turns, so
        a lagging wrist draws energy all the time, and would leave none for the position.
        """
        # Without a cap, a long calm run would save up for a violent moment.
        most = linear + angular + _MOST_SAVINGS
        self.energy, self._energy_if_late = min(self.energy, most), min(self._energy_if_late, most)
        budget = min(self.energy, self._energy_if_late)
        return _share(budget, linear), _share(budget - linear - _KEPT_FOR_FORCE, angular)

    def affordable_share(self, wrench: Array, twist: Array) -> float:
        """How much of the final wrench the next ticks can pay for."""
        work, budget = dot(wrench, twist) * _LOOK_AHEAD, max(self.energy, 0.0)
        return budget / work if work > budget else 1.0


@kernel
def _works(first: Array, second: Array, start: Array, end: Array) -> tuple[float, float]:
    step = displacement(start, end)
    return dot(first, step), dot(second, step)


def _share(energy: float, potential: float) -> float:
    return 1.0 if energy >= potential else energy / potential if energy > 0 else 0.0
