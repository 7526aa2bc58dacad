"""One MTM and its PSM, coupled as the dVRK's own teleoperation couples them."""

import math

import numpy as np

from vftwin._errors import InputError
from vftwin._poses import compose, displacement, norm
from vftwin._types import Array
from vftwin.backend import Hand
from vftwin.control.state import PERIOD, ArmState
from vftwin.control.teleoperation import couple
from vftwin.robots.mtm import PLATFORM, mtm_joints, mtm_terms
from vftwin.robots.table import jaws
from vftwin.sim.bullet import World
from vftwin.sim.hand_controller import HandController
from vftwin.sim.instrument import Instrument
from vftwin.task.scenario import Scenario

_PARALLEL = np.array([0.0, 0.0, 0.0, 1.0])  # Display and camera axes.
_ALIGNED = math.radians(5)
_SQUEEZE = math.radians(10)  # How far past closed the jaws' goal is, for a gripper pressed shut.
_JAW_RATE, _ENGAGING_JAW_RATE, _JAW_CAUGHT_UP = np.radians([480.0, 24.0, 2.0])
_ARM_ENCODER_RATIO = 20


class Pair:
    """Hand and tool start with the same orientation, and so that the middle of the tool's work
    has the MTM in its working position: no clutching is needed."""

    def __init__(
        self, world: World, side: str, scenario: Scenario, start: Array, middle: Array
    ) -> None:
        self.mtm = HandController(world, side, scenario)
        self.psm = Instrument(world, side)
        self.scale = scenario.teleoperation.scale
        self._camera_in_frame = scenario.camera_in_frame
        self._encoder_steps = np.full(7, scenario.simulation.encoder_resolution)
        self._encoder_steps[:PLATFORM] /= _ARM_ENCODER_RATIO
        self._tool_start = start
        for pose in (start, middle):
            if reason := self.psm.kinematics.why_unreachable(pose[:3], pose[3:]):
                raise InputError(
                    f"scenario '{scenario.name}': the {side} PSM cannot reach its work: {reason}"
                )
        model = self.mtm.model
        working = mtm_terms(model.links, model.working_posture, self.mtm.base)[0]
        hand = np.concatenate([working[:3] + (start[:3] - middle[:3]) / self.scale, start[3:]])
        try:
            self._hand_start = mtm_joints(model, self.mtm.base, hand)
        except InputError as error:
            raise InputError(
                f"scenario '{scenario.name}': {error}, where it would start; raise "
                "teleoperation.scale, or shorten or turn the line"
            ) from None

    def reset(self) -> None:
        self.mtm.reset(self._hand_start)
        self.psm.reset(self._tool_start)
        self._jaw_goal = jaws().opening
        self._encoder_error: Array | None = None
        self.engage()

    @property
    def following(self) -> bool:
        return self._anchors is not None

    def engage(self) -> None:
        """Couple the arms where they now are."""
        self._anchors: tuple[Array, Array] | None = (self.mtm.pose, self.psm.setpoint)
        self._jaw_rate = _ENGAGING_JAW_RATE
        self.mtm.unlock()

    def take(self, hand: Hand | None, clutch: bool) -> None:
        """Act on the hand and the pedal for the coming tick."""
        if clutch and self.following:
            self._anchors = None
            self.mtm.lock()
            self.mtm.command(np.zeros(6))
        elif not clutch and not self.following and self._aligned():
            self.engage()
        self.mtm.hold(hand)
        if self.following and hand is not None:
            self._move_jaws(hand.opening * (jaws().opening + _SQUEEZE) - _SQUEEZE)

    def sense(self) -> None:
        self.mtm.sense()
        self.psm.sense()
        if self._anchors is not None:
            self.psm.move_to(couple(_PARALLEL, self.scale, *self._anchors, self.mtm.pose))

    def report(self) -> ArmState:
        """What the robot would publish. Call it once a tick."""
        mtm, speeds = self.mtm, self.mtm.speeds
        pose, jacobian, mass_matrix, load = mtm.pose, mtm.jacobian, mtm.mass_matrix, mtm.load
        if self._encoder_steps[0]:
            joints = np.round(mtm.joints / self._encoder_steps) * self._encoder_steps
            pose, jacobian, mass_matrix, load = mtm_terms(mtm.model.links, joints, mtm.base)
            error = joints - mtm.joints
            if self._encoder_error is not None:  # Speeds are differences of counts.
                speeds = speeds + (error - self._encoder_error) / PERIOD
            self._encoder_error = error
        return ArmState(
            mtm_pose=pose,
            mtm_twist=jacobian @ speeds,
            mtm_jacobian=jacobian,
            mtm_mass_matrix=mass_matrix,
            mtm_spare_torque=mtm.model.links["effort"] - np.abs(load),
            psm_pose=compose(self._camera_in_frame, self.psm.pose),
            psm_setpoint=compose(self._camera_in_frame, self.psm.setpoint),
            jaw=self.psm.jaw,
            scale=self.scale,
            following=self.following,
        )

    def _aligned(self) -> bool:
        locked = self.mtm.locked_pose
        return locked is None or norm(displacement(locked, self.mtm.pose)[3:]) <= _ALIGNED

    def _move_jaws(self, goal: float) -> None:
        """Slowly at first after engaging, so that a gripper closed meanwhile does not snap."""
        if abs(goal - self._jaw_goal) < _JAW_CAUGHT_UP:
            self._jaw_rate = _JAW_RATE
        step = self._jaw_rate * PERIOD
        self._jaw_goal = min(max(goal, self._jaw_goal - step), self._jaw_goal + step)
        self.psm.open_to(self._jaw_goal)
