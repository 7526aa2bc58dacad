"""Compiled arithmetic on single poses, for the control loop.

A pose is `x y z qx qy qz qw`. A displacement is a translation and a rotation vector, both in the
axes that the pose is given in.
"""

import math

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array


@kernel
def cross(a: Array, b: Array) -> Array:
    return np.array(
        (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])
    )


@kernel
def dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def norm(vector: Array) -> float:
    return math.sqrt(dot(vector, vector))


@kernel
def join(first: Array, second: Array) -> Array:
    """`np.concatenate` of two vectors, which compiles many times faster."""
    joined = np.empty(len(first) + len(second))
    for i in range(len(first)):
        joined[i] = first[i]
    for i in range(len(second)):
        joined[len(first) + i] = second[i]
    return joined


@kernel
def multiply(a: Array, b: Array) -> Array:
    """The quaternion product a·b."""
    return np.array(
        (
            a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1],
            a[3] * b[1] - a[0] * b[2] + a[1] * b[3] + a[2] * b[0],
            a[3] * b[2] + a[0] * b[1] - a[1] * b[0] + a[2] * b[3],
            a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2],
        )
    )


@kernel
def conjugate(quaternion: Array) -> Array:
    return np.array((-quaternion[0], -quaternion[1], -quaternion[2], quaternion[3]))


@kernel
def rotate(quaternion: Array, vector: Array) -> Array:
    x, y, z, w = quaternion[0], quaternion[1], quaternion[2], quaternion[3]
    tx = 2 * (y * vector[2] - z * vector[1])
    ty = 2 * (z * vector[0] - x * vector[2])
    tz = 2 * (x * vector[1] - y * vector[0])
    return np.array(
        (
            vector[0] + w * tx + y * tz - z * ty,
            vector[1] + w * ty + z * tx - x * tz,
            vector[2] + w * tz + x * ty - y * tx,
        )
    )


@kernel
def axis(pose: Array, index: int) -> Array:
    """The pose's own x, y or z axis."""
    unit = np.zeros(3)
    unit[index] = 1.0
    return rotate(pose[3:], unit)


@kernel
def quaternion_of(rotation_vector: Array) -> Array:
    angle = norm(rotation_vector)
    gain = math.sin(angle / 2) / angle if angle > 1e-8 else 0.5
    x, y, z = rotation_vector[0], rotation_vector[1], rotation_vector[2]
    return np.array((gain * x, gain * y, gain * z, math.cos(angle / 2)))


@kernel
def rotation_vector_of(quaternion: Array) -> Array:
    """The short way round, so that q and −q agree."""
    sine = norm(quaternion[:3])
    gain = 2 * math.atan2(sine, abs(quaternion[3])) / sine if sine > 1e-12 else 2.0
    gain = math.copysign(gain, quaternion[3])
    return np.array((gain * quaternion[0], gain * quaternion[1], gain * quaternion[2]))


@kernel
def compose(outer: Array, inner: Array) -> Array:
    """`inner`, which is given in the frame `outer`, in the frame that `outer` is given in."""
    pose = join(rotate(outer[3:], inner[:3]), multiply(outer[3:], inner[3:]))
    for i in range(3):
        pose[i] += outer[i]
    return pose


@kernel
def inverse(pose: Array) -> Array:
    back = conjugate(pose[3:])
    return join(rotate(back, np.array((-pose[0], -pose[1], -pose[2]))), back)


@kernel
def displacement(start: Array, end: Array) -> Array:
    step = join(end[:3], rotation_vector_of(multiply(end[3:], conjugate(start[3:]))))
    for i in range(3):
        step[i] -= start[i]
    return step


@kernel
def displaced(pose: Array, step: Array) -> Array:
    """The inverse of `displacement`. Renormalises, so that it can be applied for hours."""
    moved = join(pose[:3], multiply(quaternion_of(step[3:]), pose[3:]))
    length = norm(moved[3:])
    for i in range(7):
        moved[i] = moved[i] + step[i] if i < 3 else moved[i] / length
    return moved


@kernel
def rotate_both(quaternion: Array, six_vector: Array) -> Array:
    """A twist, a wrench or a displacement in other axes."""
    return join(rotate(quaternion, six_vector[:3]), rotate(quaternion, six_vector[3:]))


@kernel
def capped(six_vector: Array, linear: float, angular: float) -> Array:
    """Each half shortened to its cap, in its own direction."""
    result = six_vector.copy()
    linear_size, angular_size = norm(six_vector[:3]), norm(six_vector[3:])
    for i in range(3):
        if linear_size > linear:
            result[i] *= linear / linear_size
        if angular_size > angular:
            result[3 + i] *= angular / angular_size
    return result
