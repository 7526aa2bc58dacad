"""Kinematics and rigid-body terms of a serial chain, in its base frame (z up)."""

import math

import numpy as np

from vftwin._jit import inlined, kernel
from vftwin._types import Array
from vftwin._vectors import (
    Quaternion,
    Vector,
    angular,
    axis,
    conjugate,
    cross,
    dot,
    linear,
    minus,
    multiply,
    orientation,
    plus,
    rotate,
)
from vftwin.robots.table import Links

GRAVITY = 9.81
_NO_TURN = (0.0, 0.0, 0.0)


@inlined
def joint_pose(link: np.void, position: float) -> tuple[Vector, Quaternion]:
    """A link's pose in its parent: Rx(alpha) Tx(a) Rz(offset + q) Tz(d)."""
    slide = position * link["prismatic"]
    d, half_turn = link["d"] + slide, (link["offset"] + position - slide) / 2
    sin_x, cos_x = link["sin_half_alpha"], link["cos_half_alpha"]
    sin_z, cos_z = math.sin(half_turn), math.cos(half_turn)
    origin = (link["a"], -d * 2 * sin_x * cos_x, d * (cos_x * cos_x - sin_x * sin_x))
    return origin, (sin_x * cos_z, -sin_x * sin_z, cos_x * sin_z, cos_x * cos_z)


@kernel
def link_poses(links: Links, joints: Array) -> Array:
    poses = np.empty((len(links), 7))
    position, turn = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)
    for i in range(len(links)):
        origin, own_turn = joint_pose(links[i], joints[i])
        position, turn = plus(position, rotate(turn, origin)), multiply(turn, own_turn)
        for k, value in enumerate(position + turn):
            poses[i, k] = value
    return poses


@kernel
def joint_twists(links: Links, poses: Array, point: Vector) -> Array:
    """The transposed Jacobian at `point`: row i is the twist there for a unit speed of joint i."""
    twists = np.empty((len(links), 6))
    for i in range(len(links)):
        direction = axis(poses[i], 2)
        if links[i]["prismatic"]:
            twist = direction + _NO_TURN
        else:
            twist = cross(direction, minus(point, linear(poses[i]))) + direction
        for k, value in enumerate(twist):
            twists[i, k] = value
    return twists


@kernel
def gravity_torque(links: Links, poses: Array, last_twists: Array) -> Array:
    """The joint torques that hold the arm up. `last_twists` are those at the last link's origin."""
    torque = np.empty(len(links))
    weight, moment_x, moment_y = 0.0, 0.0, 0.0
    for i in range(len(links) - 1, -1, -1):
        x, y, _ = _lever(links, poses, i)
        weight += GRAVITY * links[i]["mass"]
        moment_x += GRAVITY * links[i]["mass"] * y
        moment_y -= GRAVITY * links[i]["mass"] * x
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
        link, lever = links[body], _lever(links, poses, body)
        to_body = conjugate(orientation(poses[body]))
        for i in range(body + 1):
            turning = angular(last_twists[i])
            speed = plus(linear(last_twists[i]), cross(turning, lever))
            spin = rotate(to_body, turning)
            for k in range(3):
                weighted[i, k] = speed[k] * math.sqrt(link["mass"])
                weighted[i, 3 + k] = spin[k] * math.sqrt(link["inertia"][k])
            for j in range(i + 1):
                matrix[i, j] += dot(weighted[i], weighted[j])
                matrix[j, i] = matrix[i, j]
    return matrix


@kernel
def _lever(links: Links, poses: Array, index: int) -> Vector:
    """From the last link's origin to a link's centre of mass."""
    centre = rotate(orientation(poses[index]), linear(links[index]["com"]))
    return plus(centre, minus(linear(poses[index]), linear(poses[-1])))
