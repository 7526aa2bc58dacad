"""From one pair's messages to what the controller is told."""

import numpy as np

from vftwin._errors import HardwareFault
from vftwin._types import Array
from vftwin._vectors import conjugate, multiply
from vftwin.backend import ArmState
from vftwin.robots.mtm import mtm_terms
from vftwin.robots.toolbox import dh_robot
from vftwin_hw.arm_model import ORIGIN, mtm_model
from vftwin_hw.geometry_checks import BaseCheck, CouplingCheck
from vftwin_hw.listener import PairListener


class ArmReader:
    """Remembers the frames that it first saw, and holds the robot to them."""

    def __init__(self, side: str, pair: PairListener) -> None:
        self._pair = pair
        self._model = mtm_model(side, pair.names)
        self._toolbox = dh_robot(self._model)
        self._frames = {stream: stream.frame for stream in pair.required}
        self._base = BaseCheck(pair.names.psm.name)
        self.resume()

    def resume(self) -> None:
        """After a time without `read`, in which the hand may have been clutched."""
        self._coupling = CouplingCheck(self._pair.names.pair.name)

    def read(self, following: bool, age: float) -> ArmState:
        """Raises `HardwareFault` unless the arms are well and their data is valid."""
        pair = self._pair
        if trouble := pair.trouble:
            raise HardwareFault(f"arm fault: {trouble}")
        self._check_data()
        hand, setpoint, scale = pair.mtm_pose.value, pair.psm_setpoint.value, pair.scale.value
        self._coupling.update(hand, setpoint, scale, following)
        tool, local = pair.psm_pose, pair.psm_local_pose
        if local.value is not None:
            self._base.update(tool.value, local.value, tool.stamp - local.stamp)

        joints, jaw = pair.mtm_joints.value, pair.jaw.value
        _, jacobian, _, load = mtm_terms(self._model.links, joints, self._base_axes(joints, hand))
        return ArmState(
            mtm_pose=hand,
            mtm_twist=pair.mtm_twist.value,
            mtm_jacobian=jacobian,
            mtm_mass_matrix=np.ascontiguousarray(self._toolbox.inertia(joints), float),
            mtm_spare_torque=self._model.links["effort"] - np.abs(load),
            psm_pose=tool.value,
            psm_setpoint=setpoint,
            jaw=float(jaw[0]) if jaw is not None and len(jaw) else 0.0,
            scale=scale,
            following=following,
            age=age,
        )

    def _base_axes(self, joints: Array, hand: Array) -> Array:
        """The MTM's base frame is not published, but it is what turns the joints into the pose."""
        local = mtm_terms(self._model.links, joints, ORIGIN)[0]
        return np.array([0.0, 0.0, 0.0, *multiply(hand[3:], conjugate(local[3:]))])

    def _check_data(self) -> None:
        for stream, frame in self._frames.items():
            name = stream.topic.name
            if stream.is_invalid:
                raise HardwareFault(f"invalid state: the stamps of {name} are zero")
            if not np.isfinite(stream.value).all():
                raise HardwareFault(f"invalid state: {name} holds NaN")
            if stream.frame != frame:
                raise HardwareFault(f"moved frame: {name} went from '{frame}' to '{stream.frame}'")
        joints = self._pair.mtm_joints
        if len(joints.value) != len(self._model.links):  # Compiled code does not check bounds.
            raise HardwareFault(
                f"invalid state: {joints.topic.name} has {len(joints.value)} joints"
            )
