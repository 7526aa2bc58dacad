"""The hand controller: what a controller may know of it from its joint angles."""

import math

import numpy as np

from vftwin._errors import InputError
from vftwin._jit import inlined, kernel
from vftwin._poses import compose, displacement, rotate_both
from vftwin._types import Array
from vftwin._vectors import linear, orientation
from vftwin.robots.chain import gravity_torque, joint_twists, link_poses, mass_matrix
from vftwin.robots.table import ArmModel, Links

OPEN_GRIPPER = math.radians(60)
WRIST = slice(3, 7)
PLATFORM, WRIST_YAW = 3, 5


@kernel
def mtm_terms(links: Links, joints: Array, base: Array) -> tuple[Array, Array, Array, Array]:
    """The tip's pose and 6×7 Jacobian in the frame that `base` is given in, the mass matrix, and
    the load: the motor torques that merely hold the arm up."""
    poses = link_poses(links, joints)
    twists = joint_twists(links, poses, linear(poses[-1]))
    load = gravity_torque(links, poses, twists)
    jacobian = np.empty((6, len(links)))
    for i in range(len(links)):
        load[i] += _bias(links[i], joints[i])
        for k, value in enumerate(rotate_both(orientation(base), twists[i])):
            jacobian[k, i] = value
    return compose(base, poses[-1]), jacobian, mass_matrix(links, poses, twists), load


@inlined
def _bias(link: np.void, angle: float) -> float:
    c = link["bias"]
    q = min(max(angle, link["bias_range"][0]), link["bias_range"][1])
    return c[0] + q * (c[1] + q * (c[2] + q * c[3])) + c[4] * math.sin(q) + c[5] * math.cos(q)


def mtm_joints(model: ArmModel, base: Array, tip: Array) -> Array:
    """The posture nearest the working one that reaches `tip`, with the wrist's yaw at zero."""
    joints = model.working_posture.copy()
    for _ in range(100):
        pose, jacobian, _, _ = mtm_terms(model.links, joints, base)
        error = displacement(pose, tip)
        if np.abs(error).max() < 1e-12:
            if np.all((model.links["lower"] < joints) & (joints < model.links["upper"])):
                return joints
            break
        jacobian[:, WRIST_YAW] = 0
        step = np.linalg.lstsq(jacobian, error, rcond=None)[0]
        joints += step * min(1.0, 0.3 / np.abs(step).max())
    raise InputError(f"the {model.name.upper()} cannot reach the pose {np.round(tip, 3).tolist()}")
