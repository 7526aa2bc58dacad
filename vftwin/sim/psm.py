"""A position-controlled PSM in PyBullet. Its joint servos yield a little to the tissue."""

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import compose, inverse
from vftwin._types import Array
from vftwin._vectors import (
    Numbers,
    Vector,
    axis,
    conjugate,
    dot,
    linear,
    orientation,
    plus,
    rotate,
    times,
)
from vftwin.robots.chain import gravity_torque, joint_twists, link_poses
from vftwin.robots.psm import Psm, psm_joints, psm_pose
from vftwin.robots.table import Links, jaws
from vftwin.sim.bullet import World
from vftwin.sim.joints import Joints
from vftwin.task.tissue import Load

PSM_JOINTS = [0, 1, 2, 3, 4, 5, 7, 8]  # 6 is the fixed tip; the blades come last.
_ROLL, _FIRST_BLADE = 3, 6
# A record for each joint. `reaction` is the tissue's torque; on a blade, its resistance.
_SERVO = np.dtype(
    [(name, float) for name in ("stiffness", "damping", "effort", "goal", "weight", "reaction")]
)


class SimulatedPsm:
    """Call `sense` and `bear` once a tick, and `drive` before each physics step.

    Attributes:
        joints: Their true state.
        pose, jaw: Measured at the last `sense`; the pose is in the camera frame.
        setpoint: The pose of the joints' goals, which stay within the limits.
    """

    def __init__(self, world: World, side: str) -> None:
        self.kinematics = psm = Psm(side)
        self.body = world.load_arm("psm")
        self.joints = Joints(world, self.body, PSM_JOINTS)
        links, blade = psm.model.links.copy(), jaws()
        links["mass"][-1] += 2 * blade.mass
        links["lower"], links["upper"] = psm.lower, psm.upper
        self._arm = (links, psm.base_in_camera, psm.model.tip_in_last_link)
        self._servos = np.zeros(len(PSM_JOINTS), _SERVO)
        gains = np.vstack([links["servo"], blade.servo, blade.servo])
        self._servos["stiffness"], self._servos["damping"] = gains.T
        self._servos["effort"] = [*links["effort"], blade.effort, blade.effort]
        self._goals = self._servos["goal"]
        self._torque = np.zeros(len(PSM_JOINTS))

    def reset(self, pose: Array) -> None:
        self._goals[:] = 0.0
        self.move_to(pose)
        self.open_to(jaws().opening)
        self.joints.place(self._goals)
        self.sense()

    def move_to(self, pose: Array) -> None:
        self.setpoint = _set_goals(*self._arm, pose, self._servos)

    def open_to(self, jaw: float) -> None:
        """A negative goal squeezes."""
        self._goals[-2] = self._goals[-1] = jaw / 2

    def sense(self) -> None:
        positions = self.joints.positions
        self.pose, self.jaw = _pose(*self._arm, positions), positions[-2] + positions[-1]

    def bear(self, load: Load) -> None:
        _set_loads(*self._arm, self.joints.positions, jaws().length, *load, self._servos)

    def drive(self) -> None:
        joints = self.joints
        _servo_torques(self._servos, joints.positions, joints.speeds, self._torque)
        joints.apply(self._torque)


@kernel
def _pose(links: Links, base: Array, tip: Array, positions: Numbers) -> Array:
    return psm_pose(links, base, tip, np.array(positions))


@kernel
def _set_goals(links: Links, base: Array, tip: Array, pose: Array, servos: Links) -> Array:
    """As near to `pose` as the limits allow. Returns the pose that the goals give."""
    goals = psm_joints(links, compose(inverse(base), pose), servos[_ROLL]["goal"])
    for i in range(len(links)):
        goals[i] = servos[i]["goal"] = min(max(goals[i], links[i]["lower"]), links[i]["upper"])
    return psm_pose(links, base, tip, goals)


@kernel
def _set_loads(
    links: Links,
    base: Array,
    tip: Array,
    positions: Numbers,
    blade_length: float,
    force: Vector,
    closing_torque: float,
    servos: Links,
) -> None:
    """The torques that carry the arm's weight, and those that the tissue exerts."""
    poses = link_poses(links, np.array(positions))
    weight = gravity_torque(links, poses, joint_twists(links, poses, linear(poses[-1])))
    tool = compose(poses[-1], tip)
    at_tips = joint_twists(links, poses, plus(linear(tool), times(axis(tool, 2), blade_length)))
    force_in_base = rotate(conjugate(orientation(base)), force)
    for i in range(len(servos)):
        if i < _FIRST_BLADE:
            servos[i]["weight"] = weight[i]
            servos[i]["reaction"] = dot(linear(at_tips[i]), force_in_base)
        else:
            servos[i]["reaction"] = closing_torque


@kernel
def _servo_torques(servos: Links, positions: Numbers, speeds: Numbers, torque: Array) -> None:
    for i in range(len(servos)):
        servo = servos[i]
        spring, effort = servo["stiffness"] * (servo["goal"] - positions[i]), servo["effort"]
        damper = servo["damping"] * speeds[i]
        if i < _FIRST_BLADE:
            motor = servo["weight"] + spring - damper
            torque[i] = min(max(motor, -effort), effort) + servo["reaction"]
        else:
            # Tissue between the blades is like friction: it opposes closing, and never opens them.
            spring = min(max(spring, -effort), effort)
            torque[i] = spring + min(servo["reaction"], max(-spring, 0.0)) - damper
