"""Paths that turn, in closed form, and a rigid hand that moves `vftwin.Controller` along them."""

import numpy as np
from scipy.spatial.transform import Rotation

import vftwin
from vftwin.backend import ArmState
from vftwin.robots.frames import mtm_base_in_display
from vftwin.robots.mtm import mtm_terms
from vftwin.robots.table import arm_model

RATE, SCALE = 200, 0.4
_MODEL = arm_model("mtmr")
_HAND, _JACOBIAN, _MASS, _ = mtm_terms(
    _MODEL.links, _MODEL.working_posture, mtm_base_in_display("right")
)
UPRIGHT = Rotation.from_quat(_HAND[3:])


def helix(angles, radius, axis=2, rise=0.0, start=(0, 0, 0), first=UPRIGHT):
    """The tool turns about one of its own axes, and advances along it by `rise` per radian."""
    about, arm = np.eye(3)[axis], radius * np.eye(3)[(axis + 1) % 3]
    turned = first * Rotation.from_rotvec(np.outer(angles, about))
    advance = first.apply(arm + np.outer(angles, rise * about))
    return start + advance - turned.apply(arm), turned


def bend(ways, radius, angle, axis=None, straight=0.012):
    """Straight, round a bend, and straight again. The tool turns with it about `axis`, if any."""
    turn = np.clip((ways - straight) / radius, 0, angle)
    after = np.maximum(ways - straight - radius * angle, 0)
    x = np.minimum(ways, straight) + radius * np.sin(turn) + after * np.cos(angle)
    y = radius * (1 - np.cos(turn)) + after * np.sin(angle)
    about = np.zeros(3) if axis is None else np.eye(3)[axis]
    return np.column_stack([x, y, 0 * x]), UPRIGHT * Rotation.from_rotvec(np.outer(turn, about))


def on_the_spot(shares, axis=2):
    """10 mm along x, a right angle on the spot, and 10 mm more, as `shares` go from 0 to 3."""
    x = 0.01 * (np.clip(shares, 0, 1) + np.clip(shares - 2, 0, 1))
    turn = np.outer(np.clip(shares - 1, 0, 1), np.eye(3)[axis] * np.pi / 2)
    return np.outer(x, [1, 0, 0]), UPRIGHT * Rotation.from_rotvec(turn)


def fixture_through(position, rotation):
    """With the full stiffness all along."""
    covariance = np.diag([0.003**2] * 3 + [0.05**2] * 3)
    return vftwin.Fixture(position, rotation.as_quat(), [covariance] * len(position))


def arm_at(position, rotation, twist=(0,) * 6):
    """The MTM's joints turn with the gripper, so its light roll stays about the tool's z."""
    turn = np.kron(np.eye(2), (rotation * UPRIGHT.inv()).as_matrix())
    tool = np.r_[position, rotation.as_quat()]
    hand = np.r_[tool[:3] / SCALE, tool[3:]]
    spare = np.full(7, 5.0)
    return ArmState(hand, twist, turn @ _JACOBIAN, _MASS, spare, tool, tool, 0, SCALE, True)


def drive(controller, position, rotation):
    """Wait for the ramp, then go through these poses. Returns the wrenches and the hand's steps."""
    for _ in range(110):
        controller.step(arm_at(position[0], rotation[0]))
    turns = (rotation[1:] * rotation[:-1].inv()).as_rotvec()
    steps = np.hstack([np.diff(position, axis=0) / SCALE, turns])
    twists = np.vstack([np.zeros(6), steps * RATE])
    wrenches = [controller.step(arm_at(*pose)) for pose in zip(position, rotation, twists)]  # noqa: B905
    return np.array(wrenches), steps
