"""What an agent observes. `docs/environments.md` has the table; the order never changes."""

import math

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from vftwin._types import Array
from vftwin.runtime.loop import ControlLoop

_MM = 1e3
_FAR = 10.0  # The Mahalanobis distance that stands for no fixture in reach.

# Name, size, and the bound on its magnitude.
_ARM = (
    ("tool_position_mm", 3, 1000.0),
    ("tool_quaternion", 4, 1.0),
    ("jaw", 1, math.pi),
    ("following", 1, 1.0),
    ("hand_velocity_mm", 3, 1000.0),
    ("hand_angular_velocity", 3, 20.0),
    ("force", 3, 20.0),
    ("torque", 3, 1.0),
)
_FIXTURE = (("distance", 1, _FAR), ("stiffness", 1, 10_000.0))
_EFFORT = (("hand_force", 3, 50.0), ("hand_torque", 3, 5.0))
_CUT = (
    ("tips_mm", 3, 1000.0),
    ("turn", 3, math.pi),
    ("line_direction", 3, 1.0),
    ("normal", 3, 1.0),
    ("cut_end_mm", 1, 1000.0),
    ("line_length_mm", 1, 1000.0),
)
_GRASP = (
    ("to_grasp_mm", 3, 1000.0),
    ("pull_direction", 3, 1.0),
    ("grasped", 1, 1.0),
    ("tension", 1, 50.0),
)


class Observer:
    """The right arm's entries come first, so that their indices suit every scenario."""

    def __init__(self, loop: ControlLoop) -> None:
        self._loop = loop
        fields = [(f"right_{name}", *rest) for name, *rest in _ARM]
        fields += [*_FIXTURE, *((f"right_{name}", *rest) for name, *rest in _EFFORT), *_CUT]
        if loop.scenario.grasp:
            fields += [*((f"left_{name}", *rest) for name, *rest in _ARM + _EFFORT), *_GRASP]
        names, sizes, bounds = zip(*fields, strict=True)
        ends = np.cumsum(sizes).tolist()
        self.slices = {n: slice(e - s, e) for n, s, e in zip(names, sizes, ends, strict=True)}
        high = np.repeat(bounds, sizes).astype(np.float32)
        self.space = Box(-high, high)

    def observe(self) -> NDArray[np.float32]:
        """What only the twin knows stays zero on a robot."""
        observation = np.zeros_like(self.space.high)
        truth = self._loop.twin.ground_truth() if self._loop.twin else {}
        for name, value in (self._measured() | truth).items():
            observation[self.slices[name]] = value
        observation[np.isnan(observation)] = 0.0  # The state that caused a fault may hold any.
        return observation.clip(self.space.low, self.space.high)

    def _measured(self) -> dict[str, Array | float]:
        loop, readout = self._loop, self._loop.controller.readout
        values: dict[str, Array | float] = {
            "distance": _FAR if math.isnan(readout.distance) else readout.distance,
            "stiffness": readout.rendered_stiffness,
        }
        for side, wrench in loop.wrenches.items():
            arm = loop.state.arms[side]
            values |= {
                f"{side}_tool_position_mm": arm.psm_pose[:3] * _MM,
                f"{side}_tool_quaternion": arm.psm_pose[3:],
                f"{side}_jaw": arm.jaw,
                f"{side}_following": arm.following,
                f"{side}_hand_velocity_mm": arm.mtm_twist[:3] * _MM,
                f"{side}_hand_angular_velocity": arm.mtm_twist[3:],
                f"{side}_force": wrench[:3],
                f"{side}_torque": wrench[3:],
            }
        return values
