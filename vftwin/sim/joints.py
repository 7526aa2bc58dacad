"""The movable joints of one body, as each physics step needs them."""

from collections.abc import Sequence
from struct import Struct

import numpy as np

from vftwin._types import Array
from vftwin.sim.bullet import World, pybullet

# The rows of `Joints.state`.
POSITION, SPEED, MIDSTEP = range(3)


class Joints:
    """Call `apply` before each step and `read` after it.

    Bullet updates the speed and then moves a whole step at it, which is first-order accurate and
    would hide the half tick by which a held wrench lags. Its positions are therefore taken for
    those in the middle of the coming step. The same arithmetic is then the second-order leapfrog
    method, provided that torques are computed from the `MIDSTEP` row.

    Attributes:
        state: 3×n, at the last `read`: positions, speeds, and positions half a step later.
    """

    def __init__(self, world: World, body: int, indices: Sequence[int]) -> None:
        self._world, self._body, self._indices = world, body, tuple(indices)
        # From the positions and speeds that Bullet reports to the rows of `state`.
        self._to_state = np.array([[1.0, -world.time_step / 2], [0.0, 1.0], [1.0, 0.0]])
        self._reported = np.empty((2, len(indices)))
        self._store = Struct(f"{self._reported.size}d").pack_into  # Far quicker than NumPy's way.
        self.read()

    @property
    def positions(self) -> Array:
        return self.state[POSITION]

    @property
    def speeds(self) -> Array:
        return self.state[SPEED]

    def place(self, positions: Array) -> None:
        """Put them there, at rest."""
        for index, position in zip(self._indices, positions, strict=True):
            self._world.resetJointState(self._body, index, position, 0.0)
        self.read()

    def read(self) -> None:
        states = pybullet.getJointStates(self._body, self._indices, self._world.client)
        midstep, speeds, _, _ = zip(*states)  # noqa: B905 - equal by construction
        self._store(self._reported, 0, *midstep, *speeds)
        self.state = self._to_state.dot(self._reported)

    def apply(self, torques: Array) -> None:
        pybullet.setJointMotorControlArray(
            self._body,
            self._indices,
            pybullet.TORQUE_CONTROL,
            forces=torques.tolist(),
            physicsClientId=self._world.client,
        )
