"""The instrument arm: closed-form kinematics about its remote centre."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import compose, inverse
from vftwin._types import Array
from vftwin._vectors import axis, cross, dot, linear, minus, norm, times
from vftwin.robots.chain import link_poses
from vftwin.robots.frames import psm_base_in_camera
from vftwin.robots.table import Links, arm_model, least_insertion


@kernel
def psm_joints(links: Links, tip_in_base: Array, previous_roll: float) -> Array:
    """Inverse kinematics, whatever the limits. The roll takes the turn nearest the previous one."""
    x, y, z = axis(tip_in_base, 0), axis(tip_in_base, 1), axis(tip_in_base, 2)
    position = linear(tip_in_base)
    # The last link is normal to the jaws' hinge, in the plane of the hinge and the remote centre.
    last_link = cross(x, cross(position, x))
    last_link = times(last_link, 1 / norm(last_link))
    wrist = minus(position, times(last_link, links[5]["a"]))
    reach = norm(wrist)
    shaft = times(wrist, 1 / reach)

    joints = np.zeros(6)
    joints[0] = math.atan2(shaft[0], -shaft[2])
    joints[1] = -math.asin(shaft[1])
    joints[2] = reach - links[2]["d"] - links[3]["d"]
    joints[4] = math.atan2(dot(shaft, x), dot(shaft, last_link))
    joints[5] = math.atan2(-dot(last_link, y), dot(last_link, z))
    carriage, pitch_axis = link_poses(links, joints)[2], cross(x, last_link)
    roll = math.atan2(-dot(pitch_axis, axis(carriage, 0)), dot(pitch_axis, axis(carriage, 1)))
    joints[3] = roll + 2 * math.pi * math.floor((previous_roll - roll) / (2 * math.pi) + 0.5)
    return joints


@kernel
def psm_pose(links: Links, base: Array, tip: Array, joints: Array) -> Array:
    return compose(base, compose(link_poses(links, joints)[-1], tip))


class Psm:
    """A PSM where it stands. Poses are those of its tip in the camera frame."""

    def __init__(self, side: str) -> None:
        self.model = arm_model("psm")
        self.base_in_camera = psm_base_in_camera(side)
        self._camera_in_base = inverse(self.base_in_camera)
        self.lower = self.model.links["lower"].copy()
        self.lower[2] = least_insertion()
        self.upper = self.model.links["upper"].copy()

    def pose(self, joints: Array) -> Array:
        return psm_pose(self.model.links, self.base_in_camera, self.model.tip_in_last_link, joints)

    def joints(self, pose: Array, previous_roll: float = 0.0) -> Array:
        return psm_joints(self.model.links, compose(self._camera_in_base, pose), previous_roll)

    def why_unreachable(self, position: Array, quaternion: Array | None) -> str | None:
        """The first joint that would be past its limit, in words, or None."""
        if quaternion is None:
            pose, checked = self._straight_wrist(position), 3
        else:
            pose, checked = np.concatenate([position, quaternion]), 6
        joints = self.joints(pose)
        for i, name in enumerate(self.model.joint_names[:checked]):
            if not self.lower[i] <= joints[i] <= self.upper[i]:
                unit, factor = (" mm", 1e3) if name == "insertion" else ("°", 180 / np.pi)
                needed, lower, upper = factor * np.array([joints[i], self.lower[i], self.upper[i]])
                return f"its {name} would be {needed:.0f}{unit}, outside {lower:.0f} to {upper:.0f}"
        return None

    def _straight_wrist(self, position: Array) -> Array:
        x, y, z = compose(self._camera_in_base, np.array([*position, 0, 0, 0, 1.0]))[:3]
        joints = np.array([math.atan2(x, -z), -math.atan2(y, math.hypot(x, z)), 0.1, 0, 0, 0])
        return np.concatenate([position, self.pose(joints)[3:]])
