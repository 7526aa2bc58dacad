"""The damper that acts, which glides toward the one that the guides ask for."""

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import angular, dot, minus, norm

# What a change of the damper may add to a step of the wrench in the hand: N and N m.
_MOST_STEP = (0.03, 0.001)


class Damper:
    """At a path's end or in a corner, a motion that was free is damped from one tick to the next.

    Taken at once, that would step the force. Any blend of two dampers dissipates, so it is taken
    bit by bit.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._damping, self._wrench = np.zeros((6, 6)), np.zeros(6)

    def wrench(self, goal: Array, to_tool: Array, hand_twist: Array, scale: float) -> Array:
        """−D v at the tool. The array is reused at the next call."""
        _glide(self._damping, self._wrench, goal, to_tool, hand_twist, scale)
        return self._wrench


@kernel
def _glide(
    damping: Array, wrench: Array, goal: Array, to_tool: Array, hand_twist: Array, scale: float
) -> None:
    twist, kept, changed = np.empty(6), np.empty(6), np.empty(6)
    for k in range(6):
        twist[k] = dot(to_tool[k], hand_twist)
    for k in range(6):
        kept[k], changed[k] = -dot(damping[k], twist), -dot(goal[k], twist)
    force = norm(minus(changed, wrench)) - norm(minus(kept, wrench))
    last = angular(wrench)
    torque = norm(minus(angular(changed), last)) - norm(minus(angular(kept), last))
    share = 1 / max(1.0, scale * force / _MOST_STEP[0], torque / _MOST_STEP[1])
    for row in range(6):
        wrench[row] = share * changed[row] + (1 - share) * kept[row]
        for column in range(6):
            damping[row, column] = share * goal[row, column] + (1 - share) * damping[row, column]
