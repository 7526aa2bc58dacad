"""A position-controlled PSM in PyBullet. Its joint servos yield a little to the tissue."""

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import axis, compose, conjugate, dot, rotate
from vftwin._types import Array
from vftwin.robots.chain import gravity_torque, joint_twists, link_poses
from vftwin.robots.psm import Psm
from vftwin.robots.table import Links, jaws
from vftwin.sim.bullet import World, pybullet
from vftwin.task.tissue import Load

PSM_JOINTS = [0, 1, 2, 3, 4, 5, 7, 8]  # 6 is the fixed tip; the blades come last.
_ROLL = 3


class Instrument:
    """Call `sense` and `bear` once a tick, and `drive` before each physics step.

    Attributes:
        pose, jaw: Measured at the last `sense`; the pose is in the camera frame.
        setpoint: The pose of the joints' goals, which stay within the limits.
    """

    def __init__(self, world: World, side: str) -> None:
        self.kinematics = Psm(side)
        self.body = world.load_arm("psm")
        self._world = world
        links, blade = self.kinematics.model.links, jaws()
        arm_servos = np.column_stack([links["servo"], links["effort"]])
        self._servos = np.vstack([arm_servos, *[(*blade.servo, blade.effort)] * 2])
        self._links = links.copy()
        self._links["mass"][-1] += 2 * blade.mass

    def reset(self, pose: Array) -> None:
        self._goals = np.zeros(8)
        self.move_to(pose)
        self.open_to(jaws().opening)
        for index, goal in zip(PSM_JOINTS, self._goals, strict=True):
            self._world.resetJointState(self.body, index, goal, 0.0)
        self.sense()

    def move_to(self, pose: Array) -> None:
        psm = self.kinematics
        wanted = psm.joints(pose, self._goals[_ROLL])
        self._goals[:6] = np.minimum(np.maximum(wanted, psm.lower), psm.upper)
        self.setpoint = psm.pose(self._goals[:6])

    def open_to(self, jaw: float) -> None:
        """A negative goal squeezes."""
        self._goals[6:] = jaw / 2

    def sense(self) -> None:
        self._fresh_state: Array | None = self._read()
        positions = self._fresh_state[0]
        self.joints, self.jaw = positions[:6], float(positions[6] + positions[7])
        self.pose = self.kinematics.pose(self.joints)

    def bear(self, load: Load) -> None:
        psm = self.kinematics
        tip, blade = psm.model.tip_in_last_link, jaws().length
        self._closing_torque = load.closing_torque
        self._weight, self._reaction = _static_torques(
            self._links, self.joints, psm.base_in_camera, tip, blade, load.force
        )

    def drive(self) -> None:
        state = self._read() if self._fresh_state is None else self._fresh_state
        self._fresh_state = None
        torque = _servo_torques(
            self._servos, self._goals, state, self._weight, self._reaction, self._closing_torque
        )
        self._world.setJointMotorControlArray(
            self.body, PSM_JOINTS, pybullet.TORQUE_CONTROL, forces=torque.tolist()
        )

    def _read(self) -> Array:
        joints, speeds, _, _ = zip(*self._world.getJointStates(self.body, PSM_JOINTS), strict=True)
        return np.array((joints, speeds))


@kernel
def _static_torques(
    links: Links, joints: Array, base: Array, tip: Array, blade_length: float, force: Array
) -> tuple[Array, Array]:
    """The torques that carry the arm's weight, and those that a force at the tips exerts."""
    poses = link_poses(links, joints)
    weight = gravity_torque(links, poses, joint_twists(links, poses, poses[-1, :3]))
    tool = compose(poses[-1], tip)
    at_tips = joint_twists(links, poses, tool[:3] + axis(tool, 2) * blade_length)
    reaction, force_in_base = np.empty(6), rotate(conjugate(base[3:]), force)
    for i in range(6):
        reaction[i] = dot(at_tips[i, :3], force_in_base)
    return weight, reaction


@kernel
def _servo_torques(
    servos: Array, goals: Array, state: Array, weight: Array, reaction: Array, resistance: float
) -> Array:
    torque = np.empty(8)
    for i in range(8):
        stiffness, damping, effort = servos[i, 0], servos[i, 1], servos[i, 2]
        spring = stiffness * (goals[i] - state[0, i])
        if i < 6:
            motor = weight[i] + spring - damping * state[1, i]
            torque[i] = min(max(motor, -effort), effort) + reaction[i]
        else:
            # Tissue between the blades is like friction: it opposes closing, and never opens them.
            spring = min(max(spring, -effort), effort)
            torque[i] = spring + min(resistance, max(-spring, 0.0)) - damping * state[1, i]
    return torque
