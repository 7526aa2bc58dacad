"""A torque-controlled MTM in PyBullet, with a compliant hand on its gripper."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from vftwin._jit import kernel
from vftwin._poses import compose, displacement, rotate_both
from vftwin._types import Array
from vftwin._vectors import angular, conjugate, cross, dot, linear, norm, orientation
from vftwin.backend import Hand
from vftwin.robots.chain import GRAVITY, gravity_torque, joint_twists, link_poses
from vftwin.robots.frames import MTM_OF_SIDE, mtm_base_in_display
from vftwin.robots.mtm import PLATFORM, WRIST, WRIST_YAW, mtm_terms
from vftwin.robots.table import Links, arm_model
from vftwin.scenario.schema import Scenario
from vftwin.sim.bullet import World, pybullet
from vftwin.sim.joints import MIDSTEP, POSITION, SPEED, Joints

_JOINTS = list(range(7))
_SHOULDER, _ELBOW, _ROLL, _TIP = 1, 2, 6, 7
_LOCK_RATE = 100.0  # 1/s
# The platform turns to keep the wrist's yaw within the slack, at this rate.
_YAW_SLACK, _YAW_RATE, _PLATFORM_RESPONSE, _PLATFORM_MARGIN = 0.05, 4.0, 30.0, 0.1

# What is held from one tick to the next, in the display frame. As one record it is one argument.
_HELD = np.dtype(
    [
        ("wrench", float, 6),
        ("undelivered", float, 6),  # What the coming step lacks of a wrench that arrives within it.
        ("load", float, 7),  # The motor torques that hold the arm up.
        ("platform_torque", float, 7),
        ("stiffness", float, 2),  # Of the hand: linear, then angular.
        ("damping", float, 2),
        ("hand_mass", float),
        ("twist", float, 6),  # At the start of the tick.
        ("grip_sum", float, 6),  # What the hand has exerted over the tick's steps, in base axes.
        ("steps", float),
    ]
)
Held: TypeAlias = NDArray[np.void]


class SimulatedMtm:
    """Call `sense` and `hold` once a tick, and `drive` before each physics step.

    Attributes:
        joints: Their true state.
        pose, twist, jacobian, mass_matrix, spare_torque: The nominal model's at the last `sense`,
            in the display frame.
        hand_wrench: The mean of what the hand's spring and damper exerted over the last tick, in
            display axes.
    """

    def __init__(self, world: World, side: str, scenario: Scenario) -> None:
        self.model = arm_model(MTM_OF_SIDE[side])
        self.base = mtm_base_in_display(side)
        self.body = world.load_arm(self.model.name)
        self.joints = Joints(world, self.body, _JOINTS)
        self._world = world
        self._person = scenario.operator
        self._lock_gain = _LOCK_RATE / scenario.simulation.physics_rate
        self._links = self._true_links(scenario)
        self._torque = np.zeros(len(_JOINTS))
        # The elbow's friction acts on q2 + q3: a gear that slips at the Coulomb torque.
        gear = world.createConstraint(
            *(self.body, _SHOULDER, self.body, _ELBOW, pybullet.JOINT_GEAR),
            *((0, 0, 1), (0, 0, 0), (0, 0, 0)),
        )
        world.changeConstraint(gear, gearRatio=1, maxForce=self._links["coulomb"][_ELBOW])

    @property
    def hand_force(self) -> float:
        return math.hypot(*self.hand_wrench.tolist()[:3])

    def reset(self, joints: Array) -> None:
        self.joints.place(joints)
        self._held = np.zeros(1, _HELD)
        self._wrench, self._aim = self._held["wrench"][0], np.empty(7)
        self._set_holding(False)
        self.unlock()
        self.sense()
        self.hold(None)

    def sense(self) -> None:
        filled = self.twist, self.spare_torque = np.empty(6), np.empty(len(_JOINTS))
        self.pose, self.jacobian, self.mass_matrix, self.hand_wrench = _sense(
            self.model.links, self.base, self.joints.state, self._held, *filled
        )

    def command(self, wrench: Array, delay: float = 0.0) -> None:
        """Apply Jᵀw, for `wrench` in display axes, from `delay` (0 to 1) into the coming step."""
        if delay:
            self._held["undelivered"] += delay * (wrench - self._wrench)
        self._wrench[:] = wrench

    def hold(self, hand: Hand | None) -> None:
        holding = hand is not None and hand.holding
        if holding != self._holding:
            self._set_holding(holding)
        self._aim[:] = self.pose if hand is None else hand.aim
        if self.locked_pose is None:
            state, jacobian = self.joints.state, self.jacobian
            _hold_platform_torque(self._held, self._links, state, jacobian, self.mass_matrix)
        else:
            self._keep_orientation(self.locked_pose)

    def drive(self) -> None:
        state, torque = self.joints.state, self._torque
        _joint_torques(self._links, self.base, self._held, self._aim, state, torque)
        self.joints.apply(torque)

    def lock(self) -> None:
        """Hold the present orientation with the wrist's motors."""
        self.locked_pose: Array | None = self.pose
        self._held["platform_torque"] = 0.0

    def unlock(self) -> None:
        """A motor that is told to stand still, with little force, is Coulomb friction."""
        self.locked_pose = None
        friction = self._links["coulomb"].tolist()
        friction[_ELBOW] = 0.0
        self._world.setJointMotorControlArray(
            self.body, _JOINTS, pybullet.VELOCITY_CONTROL, forces=friction
        )

    def _keep_orientation(self, pose: Array) -> None:
        turn = np.linalg.lstsq(self.jacobian[3:, WRIST], displacement(self.pose, pose)[3:], None)[0]
        self._world.setJointMotorControlArray(
            self.body,
            _JOINTS[WRIST],
            pybullet.POSITION_CONTROL,
            targetPositions=(self.joints.positions[WRIST] + turn).tolist(),
            forces=np.maximum(self.spare_torque[WRIST], 0).tolist(),
            positionGains=[self._lock_gain] * 4,
        )

    def _set_holding(self, holding: bool) -> None:
        """The hand's inertia rides on the tip link. On the bare wrist its spring would diverge.

        A damper c on a step's mean speed equals one on its initial speed, plus an inertia c·h/2.
        With that inertia Bullet integrates the damper implicitly, together with the friction.
        """
        self._holding, person = holding, self._person
        held = self._held
        held["stiffness"] = np.multiply((person.hand_stiffness, person.wrist_stiffness), holding)
        held["damping"] = np.multiply((person.hand_damping, person.wrist_damping), holding)
        half_step = self._world.time_step / 2
        mass = held["hand_mass"] = (person.hand_mass + person.hand_damping * half_step) * holding
        inertia = (person.wrist_inertia + person.wrist_damping * half_step) * holding
        self._world.changeDynamics(self.body, _TIP, mass=mass)
        self._world.changeDynamics(self.body, _TIP, localInertiaDiagonal=(inertia,) * 3)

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
def _sense(
    links: Links, base: Array, state: Array, held: Held, twist: Array, spare_torque: Array
) -> tuple[Array, Array, Array, Array]:
    pose, jacobian, mass_matrix, load = mtm_terms(links, state[POSITION], base)
    now = held[0]
    grip = rotate_both(orientation(base), now["grip_sum"])
    for k in range(6):
        twist[k] = dot(jacobian[k], state[SPEED])
        # This part of the damper's force acted through the inertia that `_set_holding` adds.
        implicit = now["damping"][k // 3] * (twist[k] - now["twist"][k]) / 2
        grip[k] = (grip[k] - implicit) / max(now["steps"], 1.0)
        now["twist"][k], now["grip_sum"][k] = twist[k], 0.0
    now["steps"] = 0.0
    for i in range(len(links)):
        now["load"][i], spare_torque[i] = load[i], links[i]["effort"] - abs(load[i])
    return pose, jacobian, mass_matrix, grip


@kernel
def _hold_platform_torque(
    held: Held, links: Links, state: Array, jacobian: Array, mass_matrix: Array
) -> None:
    """Turns the four wrist joints together, so that the yaw returns and the gripper stays."""
    joints, speeds = state[POSITION], state[SPEED]
    torque, yaw = held[0]["platform_torque"], joints[WRIST_YAW]
    for i in range(len(links)):
        torque[i] = 0.0
    if abs(yaw) <= _YAW_SLACK:
        return
    a, b = angular(jacobian[:, 3]), angular(jacobian[:, 4])
    c, d = angular(jacobian[:, 5]), angular(jacobian[:, 6])
    ab, cd = cross(a, b), cross(c, d)
    w, x, y, z = dot(b, cd), -dot(a, cd), dot(d, ab), -dot(c, ab)
    length = norm((w, x, y, z))
    null = np.array((0.0, 0.0, 0.0, w / length, x / length, y / length, z / length))
    speed = -_YAW_RATE * (yaw - math.copysign(_YAW_SLACK, yaw)) * null[WRIST_YAW]
    platform = links[PLATFORM]
    limit = platform["upper"] if speed * null[PLATFORM] > 0 else platform["lower"]
    if abs(limit - joints[PLATFORM]) < _PLATFORM_MARGIN:
        return
    acceleration = _PLATFORM_RESPONSE * (speed - dot(null, speeds))
    for i in range(len(links)):
        torque[i] = dot(mass_matrix[i], null) * acceleration
        if i >= PLATFORM:
            wanted = null[i] * speed
            torque[i] += links[i]["viscous"] * wanted + math.copysign(links[i]["coulomb"], wanted)


@kernel
def _joint_torques(
    links: Links, base: Array, held: Held, aim: Array, state: Array, torque: Array
) -> None:
    """Fills `torque` with all that Bullet does not add: motors, viscous drag, hand."""
    now, speeds = held[0], state[SPEED]
    poses = link_poses(links, state[MIDSTEP])
    twists = joint_twists(links, poses, linear(poses[-1]))
    to_base = conjugate(orientation(base))
    stretch = rotate_both(to_base, displacement(compose(base, poses[-1]), aim))
    wrench, grip = np.empty(6), np.empty(6)
    for k in range(6):
        wrench[k], now["undelivered"][k] = now["wrench"][k] - now["undelivered"][k], 0.0
        speed = dot(twists[:, k], speeds)
        grip[k] = now["stiffness"][k // 3] * stretch[k] - now["damping"][k // 3] * speed
        now["grip_sum"][k] += grip[k]
    now["steps"] += 1

    weight, commanded = gravity_torque(links, poses, twists), rotate_both(to_base, wrench)
    for i in range(len(links)):
        effort, load = links[i]["effort"], now["load"][i]
        motor = load + now["platform_torque"][i] + dot(twists[i], commanded)
        hand = dot(twists[i], grip) + twists[i, 2] * now["hand_mass"] * GRAVITY
        drag = links[i]["viscous"] * (speeds[i] + (speeds[_SHOULDER] if i == _ELBOW else 0.0))
        torque[i] = weight[i] + min(max(motor, -effort), effort) - load + hand - drag
        if i == _ELBOW:
            torque[_SHOULDER] -= drag
