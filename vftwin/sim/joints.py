"""The movable joints of one body, as each physics step needs them."""

from collections.abc import Sequence
from functools import partial
from struct import Struct

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin.sim.bullet import World, pybullet

# The rows of `Joints.state`.
MIDSTEP, SPEED, POSITION = range(3)


class Joints:
    """Call `apply` before each step and `read` after it.

    Bullet updates the speed and then moves a whole step at it, which is first-order accurate and
    would hide the half tick by which a held wrench lags. Its positions are therefore taken for
    those in the middle of the coming step. The same arithmetic is then the second-order leapfrog
    method, provided that torques are computed from the `MIDSTEP` row.

    Attributes:
        state: 3×n, overwritten by each `read`: the positions half a step later, the speeds, and
            the positions.
    """

    def __init__(self, world: World, body: int, indices: Sequence[int]) -> None:
        self._world, self._body, self._indices = world, body, tuple(indices)
        self.state = np.empty((3, len(indices)))
        # Far quicker than NumPy at copying Python's floats.
        self._store = partial(Struct(f"{2 * len(indices)}d").pack_into, self.state.data, 0)
        self.read()

    @property
    def positions(self) -> Array:
        return self.state[POSITION].copy()

    @property
    def speeds(self) -> Array:
        return self.state[SPEED].copy()

    def place(self, positions: Array) -> None:
        """Put them there, at rest."""
        for index, position in zip(self._indices, positions, strict=True):
            self._world.resetJointState(self._body, index, position, 0.0)
        self.read()

    def read(self) -> None:
        states = pybullet.getJointStates(self._body, self._indices, self._world.client)
        midstep, speeds, _, _ = zip(*states)  # noqa: B905 - equal by construction
        self._store(*midstep, *speeds)
        _step_back(self.state, self._world.time_step / 2)

    def apply(self, torques: Array) -> None:
        pybullet.setJointMotorControlArray(
            self._body,
            self._indices,
            pybullet.TORQUE_CONTROL,
            forces=torques.tolist(),
            physicsClientId=self._world.client,
        )


@kernel
def _step_back(state: Array, time: float) -> None:
    for i in range(state.shape[1]):
        state[POSITION, i] = state[MIDSTEP, i] - time * state[SPEED, i]
