"""Kinematics and rigid-body terms of a serial chain, in its base frame (z up)."""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._poses import axis, compose, conjugate, cross, dot, rotate
from vftwin._types import Array
from vftwin.robots.table import Links

GRAVITY = 9.81


@kernel
def joint_pose(link: np.void, position: float) -> Array:
    """A link's pose in its parent: Rx(alpha) Tx(a) Rz(offset + q) Tz(d)."""
    slide = position * link["prismatic"]
    d, half_turn = link["d"] + slide, (link["offset"] + position - slide) / 2
    sin_x, cos_x = math.sin(link["alpha"] / 2), math.cos(link["alpha"] / 2)
    sin_z, cos_z = math.sin(half_turn), math.cos(half_turn)
    y, z = -d * math.sin(link["alpha"]), d * math.cos(link["alpha"])
    return np.array((link["a"], y, z, sin_x * cos_z, -sin_x * sin_z, cos_x * sin_z, cos_x * cos_z))


@kernel
def link_poses(links: Links, joints: Array) -> Array:
    poses = np.empty((len(links), 7))
    pose = np.array((0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0))
    for i in range(len(links)):
        pose = compose(pose, joint_pose(links[i], joints[i]))
        for k in range(7):
            poses[i, k] = pose[k]
    return poses


@kernel
def joint_twists(links: Links, poses: Array, point: Array) -> Array:
    """The transposed Jacobian at `point`: row i is the twist there for a unit speed of joint i."""
    twists = np.zeros((len(links), 6))
    for i in range(len(links)):
        direction = axis(poses[i], 2)
        swing = cross(direction, point - poses[i, :3])
        for k in range(3):
            if links[i]["prismatic"]:
                twists[i, k] = direction[k]
            else:
                twists[i, k], twists[i, 3 + k] = swing[k], direction[k]
    return twists


@kernel
def gravity_torque(links: Links, poses: Array, last_twists: Array) -> Array:
    """The joint torques that hold the arm up. `last_twists` are those at the last link's origin."""
    torque = np.empty(len(links))
    weight, moment_x, moment_y = 0.0, 0.0, 0.0
    for i in range(len(links) - 1, -1, -1):
        com = rotate(poses[i, 3:], links[i]["com"].copy())
        weight += GRAVITY * links[i]["mass"]
        moment_x += GRAVITY * links[i]["mass"] * (poses[i, 1] + com[1] - poses[-1, 1])
        moment_y -= GRAVITY * links[i]["mass"] * (poses[i, 0] + com[0] - poses[-1, 0])
        twist = last_twists[i]
        torque[i] = twist[2] * weight + twist[3] * moment_x + twist[4] * moment_y
    return torque


@kernel
def mass_matrix(links: Links, poses: Array, last_twists: Array) -> Array:
    """M = Σ m Jvᵀ Jv + Jωᵀ I Jω over the links."""
    count = len(links)
    matrix = np.zeros((count, count))
    weighted = np.empty((count, 6))
    for body in range(count):
        link = links[body]
        lever = rotate(poses[body, 3:], link["com"].copy())
        for k in range(3):
            lever[k] += poses[body, k] - poses[-1, k]
        to_body = conjugate(poses[body, 3:])
        for i in range(body + 1):
            swing, spin = cross(last_twists[i, 3:], lever), rotate(to_body, last_twists[i, 3:])
            for k in range(3):
                weighted[i, k] = (last_twists[i, k] + swing[k]) * math.sqrt(link["mass"])
                weighted[i, 3 + k] = spin[k] * math.sqrt(link["inertia"][k])
            for j in range(i + 1):
                matrix[i, j] += dot(weighted[i], weighted[j])
                matrix[j, i] = matrix[i, j]
    return matrix
