"""Compiled arithmetic on 3-vectors and `xyzw` quaternions.

Arguments are arrays or tuples. Results are tuples, which compiled code keeps in registers: an
array would cost more to allocate than to compute.
"""

import math
from typing import TypeAlias

from vftwin._jit import inlined, kernel
from vftwin._types import Array

Vector: TypeAlias = tuple[float, float, float]
Quaternion: TypeAlias = tuple[float, float, float, float]
Numbers: TypeAlias = Array | tuple[float, ...]

AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@kernel
def linear(numbers: Numbers) -> Vector:
    """The position of a pose, or the first half of a twist or a wrench."""
    return numbers[0], numbers[1], numbers[2]


@kernel
def angular(six_vector: Numbers) -> Vector:
    return six_vector[3], six_vector[4], six_vector[5]


@kernel
def orientation(pose: Numbers) -> Quaternion:
    return pose[3], pose[4], pose[5], pose[6]


@kernel
def plus(a: Numbers, b: Numbers) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@kernel
def minus(a: Numbers, b: Numbers) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel
def times(vector: Numbers, factor: float) -> Vector:
    return vector[0] * factor, vector[1] * factor, vector[2] * factor


@kernel
def dot(a: Numbers, b: Numbers) -> float:
    """Over the length of `a`, whatever it is."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def norm(vector: Numbers) -> float:
    return math.sqrt(dot(vector, vector))


@kernel
def cross(a: Numbers, b: Numbers) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def multiply(a: Numbers, b: Numbers) -> Quaternion:
    """The quaternion product a·b."""
    return (
        a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1],
        a[3] * b[1] - a[0] * b[2] + a[1] * b[3] + a[2] * b[0],
        a[3] * b[2] + a[0] * b[1] - a[1] * b[0] + a[2] * b[3],
        a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2],
    )


@kernel
def conjugate(quaternion: Numbers) -> Quaternion:
    return -quaternion[0], -quaternion[1], -quaternion[2], quaternion[3]


@kernel
def rotate(quaternion: Numbers, vector: Numbers) -> Vector:
    x, y, z, w = quaternion[0], quaternion[1], quaternion[2], quaternion[3]
    tx = 2 * (y * vector[2] - z * vector[1])
    ty = 2 * (z * vector[0] - x * vector[2])
    tz = 2 * (x * vector[1] - y * vector[0])
    return (
        vector[0] + w * tx + y * tz - z * ty,
        vector[1] + w * ty + z * tx - x * tz,
        vector[2] + w * tz + x * ty - y * tx,
    )


@inlined  # Or it would be compiled for each index.
def axis(pose: Numbers, index: int) -> Vector:
    """The pose's own x, y or z axis."""
    return rotate(orientation(pose), AXES[index])


@kernel
def quaternion_of(rotation_vector: Numbers) -> Quaternion:
    angle = norm(rotation_vector)
    x, y, z = times(rotation_vector, math.sin(angle / 2) / angle if angle > 1e-8 else 0.5)
    return x, y, z, math.cos(angle / 2)


@kernel
def rotation_vector_of(quaternion: Quaternion) -> Vector:
    """The short way round, so that q and −q agree."""
    x, y, z, w = quaternion
    sine = norm((x, y, z))
    gain = 2 * math.atan2(sine, abs(w)) / sine if sine > 1e-12 else 2.0
    return times((x, y, z), math.copysign(gain, w))
