"""The movable joints of one body, as each physics step needs them."""

from collections.abc import Sequence

from vftwin._types import Array
from vftwin.sim.bullet import World, pybullet


class Joints:
    """Call `apply` before each step and `read` after it.

    Attributes:
        positions, speeds: At the last `read`.
    """

    def __init__(self, world: World, body: int, indices: Sequence[int]) -> None:
        self._world, self._body, self._indices = world, body, tuple(indices)
        self.read()

    def place(self, positions: Array) -> None:
        """Put them there, at rest."""
        for index, position in zip(self._indices, positions, strict=True):
            self._world.resetJointState(self._body, index, position, 0.0)
        self.read()

    def read(self) -> None:
        states = pybullet.getJointStates(self._body, self._indices, self._world.client)
        self.positions, self.speeds, _, _ = zip(*states)  # noqa: B905 - equal by construction

    def apply(self, torques: Array) -> None:
        pybullet.setJointMotorControlArray(
            self._body,
            self._indices,
            pybullet.TORQUE_CONTROL,
            forces=torques.tolist(),
            physicsClientId=self._world.client,
        )
