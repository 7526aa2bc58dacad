"""A torque-controlled MTM in PyBullet, with a compliant hand on its gripper."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import compose, conjugate, cross, displacement, dot, inverse, norm, rotate_both
from vftwin._types import Array
from vftwin.backend import Hand
from vftwin.robots.chain import GRAVITY, gravity_torque, joint_twists, link_poses
from vftwin.robots.frames import MTM_OF_SIDE, mtm_base_in_display
from vftwin.robots.mtm import PLATFORM, WRIST, WRIST_YAW, mtm_terms
from vftwin.robots.table import Links, arm_model
from vftwin.sim.bullet import World, pybullet
from vftwin.task.scenario import Scenario

_JOINTS = list(range(7))
_SHOULDER, _ELBOW, _ROLL, _TIP = 1, 2, 6, 7
_LOCK_RATE = 100.0  # 1/s
# The platform turns to keep the wrist's yaw within the slack, at this rate.
_YAW_SLACK, _YAW_RATE, _PLATFORM_RESPONSE, _PLATFORM_MARGIN = 0.05, 4.0, 30.0, 0.1


class HandController:
    """Call `sense` and `hold` once a tick, and `drive` before each physics step.

    Attributes:
        joints, speeds: The true state at the last `sense`.
        pose, jacobian, mass_matrix, load: The nominal model there, in the display frame.
        hand_wrench: What the hand's spring and damper exert, in the base's axes.
    """

    def __init__(self, world: World, side: str, scenario: Scenario) -> None:
        self.model = arm_model(MTM_OF_SIDE[side])
        self.base = mtm_base_in_display(side)
        self.body = world.load_arm(self.model.name)
        self._world = world
        self._display_in_base = inverse(self.base)
        self._person = scenario.operator
        self._lock_gain = _LOCK_RATE / scenario.simulation.physics_rate
        self._links = self._true_links(scenario)
        # The elbow's friction acts on q2 + q3: a gear that slips at the Coulomb torque.
        gear = world.createConstraint(
            *(self.body, _SHOULDER, self.body, _ELBOW, pybullet.JOINT_GEAR),
            *((0, 0, 1), (0, 0, 0), (0, 0, 0)),
        )
        world.changeConstraint(gear, gearRatio=1, maxForce=self._links["coulomb"][_ELBOW])

    def reset(self, joints: Array) -> None:
        for index, angle in enumerate(joints):
            self._world.resetJointState(self.body, index, angle, 0.0)
        self.hand_wrench = np.zeros(6)
        self.locked_pose: Array | None = None
        self._set_holding(False)
        self.unlock()
        self.command(np.zeros(6))
        self.sense()
        self.hold(None)

    def sense(self) -> None:
        self._fresh_state: Array | None = self._read()
        self.joints, self.speeds = self._fresh_state
        terms = mtm_terms(self.model.links, self.joints, self.base)
        self.pose, self.jacobian, self.mass_matrix, self.load = terms

    def command(self, wrench: Array) -> None:
        """Apply Jᵀw from now on; `wrench` is in display axes."""
        self._wrench = rotate_both(conjugate(self.base[3:]), wrench)

    def hold(self, hand: Hand | None) -> None:
        holding = hand is not None and hand.holding
        if holding != self._holding:
            self._set_holding(holding)
        self._aim = compose(self._display_in_base, self.pose if hand is None else hand.aim)
        if self.locked_pose is None:
            self._platform_torque = _self_motion_torque(
                self._links, self.joints, self.speeds, self.jacobian, self.mass_matrix
            )
        else:
            self._keep_orientation(self.locked_pose)

    def drive(self) -> None:
        state = self._read() if self._fresh_state is None else self._fresh_state
        self._fresh_state = None
        torque, self.hand_wrench = _joint_torques(
            self._links,
            state,
            self._aim,
            self._hand,
            self._wrench,
            self._platform_torque,
            self.load,
        )
        self._world.setJointMotorControlArray(
            self.body, _JOINTS, pybullet.TORQUE_CONTROL, forces=torque.tolist()
        )

    def lock(self) -> None:
        """Hold the present orientation with the wrist's motors."""
        self.locked_pose, self._platform_torque = self.pose, np.zeros(7)

    def unlock(self) -> None:
        """A motor that is told to stand still, with little force, is Coulomb friction."""
        self.locked_pose = None
        friction = self._links["coulomb"].tolist()
        friction[_ELBOW] = 0.0
        self._world.setJointMotorControlArray(
            self.body, _JOINTS, pybullet.VELOCITY_CONTROL, forces=friction
        )

    def _read(self) -> Array:
        joints, speeds, _, _ = zip(*self._world.getJointStates(self.body, _JOINTS), strict=True)
        return np.array((joints, speeds))

    def _keep_orientation(self, pose: Array) -> None:
        turn = np.linalg.lstsq(self.jacobian[3:, WRIST], displacement(self.pose, pose)[3:], None)[0]
        self._world.setJointMotorControlArray(
            self.body,
            _JOINTS[WRIST],
            pybullet.POSITION_CONTROL,
            targetPositions=(self.joints[WRIST] + turn).tolist(),
            forces=np.maximum(self._links["effort"] - np.abs(self.load), 0)[WRIST].tolist(),
            positionGains=[self._lock_gain] * 4,
        )

    def _set_holding(self, holding: bool) -> None:
        """The hand's inertia rides on the tip link. On the bare wrist its spring would diverge."""
        self._holding, person = holding, self._person
        spring = (person.hand_stiffness, person.wrist_stiffness)
        damper = (person.hand_damping, person.wrist_damping)
        self._hand = np.array([*spring, *damper, person.hand_mass]) * holding
        inertia = (person.wrist_inertia * holding,) * 3
        self._world.changeDynamics(self.body, _TIP, mass=person.hand_mass * holding)
        self._world.changeDynamics(self.body, _TIP, localInertiaDiagonal=inertia)

    def _true_links(self, scenario: Scenario) -> Links:
        settings, links = scenario.simulation, self.model.links.copy()
        links["viscous"] *= settings.friction_scale
        links["coulomb"] *= settings.friction_scale
        links["mass"][WRIST] *= settings.wrist_inertia_scale
        links["inertia"][WRIST] *= settings.wrist_inertia_scale
        links["inertia"][_ROLL, 2] *= settings.roll_inertia_scale / settings.wrist_inertia_scale
        for index in _JOINTS[WRIST]:
            inertia = links["inertia"][index].tolist()
            self._world.changeDynamics(self.body, index, mass=links["mass"][index])
            self._world.changeDynamics(self.body, index, localInertiaDiagonal=inertia)
        return links


@kernel
def _joint_torques(
    links: Links, state: Array, aim: Array, hand: Array, wrench: Array, extra: Array, load: Array
) -> tuple[Array, Array]:
    """All that Bullet does not add by itself: motors, viscous friction and the hand."""
    speeds = state[1]
    poses = link_poses(links, state[0])
    twists = joint_twists(links, poses, poses[-1, :3])
    grip = displacement(poses[-1], aim)
    for k in range(6):
        grip[k] = hand[k // 3] * grip[k] - hand[2 + k // 3] * dot(twists[:, k], speeds)

    torque = gravity_torque(links, poses, twists)
    for i in range(len(links)):
        effort = links[i]["effort"]
        motor = min(max(load[i] + extra[i] + dot(twists[i], wrench), -effort), effort)
        carried_hand = twists[i, 2] * hand[4] * GRAVITY
        torque[i] += motor - load[i] + dot(twists[i], grip) + carried_hand
        drag = links[i]["viscous"] * (speeds[i] + (speeds[_SHOULDER] if i == _ELBOW else 0.0))
        torque[i] -= drag
        if i == _ELBOW:
            torque[_SHOULDER] -= drag
    return torque, grip


@kernel
def _self_motion_torque(
    links: Links, joints: Array, speeds: Array, jacobian: Array, mass_matrix: Array
) -> Array:
    """Turns the four wrist joints together, so that the yaw returns and the gripper stays."""
    torque = np.zeros(7)
    yaw = joints[WRIST_YAW]
    if abs(yaw) <= _YAW_SLACK:
        return torque
    a, b, c, d = jacobian[3:, 3], jacobian[3:, 4], jacobian[3:, 5], jacobian[3:, 6]
    ab, cd = cross(a, b), cross(c, d)
    null = np.array((dot(b, cd), -dot(a, cd), dot(d, ab), -dot(c, ab)))
    null = null * (1 / norm(null))
    speed = -_YAW_RATE * (yaw - math.copysign(_YAW_SLACK, yaw)) * null[WRIST_YAW - PLATFORM]
    platform = links[PLATFORM]
    limit = platform["upper"] if speed * null[0] > 0 else platform["lower"]
    if abs(limit - joints[PLATFORM]) < _PLATFORM_MARGIN:
        return torque
    acceleration = _PLATFORM_RESPONSE * (speed - dot(null, speeds[PLATFORM:]))
    for i in range(7):
        torque[i] = dot(mass_matrix[i, PLATFORM:], null) * acceleration
        if i >= PLATFORM:
            wanted = null[i - PLATFORM] * speed
            torque[i] += links[i]["viscous"] * wanted + math.copysign(links[i]["coulomb"], wanted)
    return torque
