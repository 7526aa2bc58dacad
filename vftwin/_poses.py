"""Compiled arithmetic on single poses, for the control loop.

A pose is `x y z qx qy qz qw`. A displacement is a translation and a rotation vector, both in the
axes that the pose is given in.
"""

import numpy as np

from vftwin._jit import kernel
from vftwin._types import Array
from vftwin._vectors import (
    Numbers,
    angular,
    conjugate,
    linear,
    minus,
    multiply,
    norm,
    orientation,
    plus,
    quaternion_of,
    rotate,
    rotation_vector_of,
    times,
)


@kernel
def compose(outer: Array, inner: Array) -> Array:
    """`inner`, which is given in the frame `outer`, in the frame that `outer` is given in."""
    position = plus(rotate(orientation(outer), linear(inner)), linear(outer))
    return np.array(position + multiply(orientation(outer), orientation(inner)))


@kernel
def inverse(pose: Array) -> Array:
    back = conjugate(orientation(pose))
    return np.array(rotate(back, times(linear(pose), -1.0)) + back)


@kernel
def displacement(start: Array, end: Array) -> Array:
    turn = multiply(orientation(end), conjugate(orientation(start)))
    return np.array(minus(linear(end), linear(start)) + rotation_vector_of(turn))


@kernel
def displaced(pose: Array, step: Array) -> Array:
    """The inverse of `displacement`. Renormalises, so that it can be applied for hours."""
    x, y, z, w = multiply(quaternion_of(angular(step)), orientation(pose))
    length = norm((x, y, z, w))
    turn = (x / length, y / length, z / length, w / length)
    return np.array(plus(linear(pose), linear(step)) + turn)


@kernel
def interpolated(start: Array, end: Array, share: float) -> Array:
    """That share of the way from one pose to the other."""
    step = displacement(start, end)
    for k in range(6):
        step[k] *= share
    return displaced(start, step)


@kernel
def rotate_both(quaternion: Numbers, six_vector: Array) -> Array:
    """A twist, a wrench or a displacement in other axes."""
    return np.array(
        rotate(quaternion, linear(six_vector)) + rotate(quaternion, angular(six_vector))
    )


@kernel
def capped(six_vector: Array, most_linear: float, most_angular: float) -> Array:
    """Each half shortened to its cap, in its own direction."""
    first, second = linear(six_vector), angular(six_vector)
    if norm(first) > most_linear:
        first = times(first, most_linear / norm(first))
    if norm(second) > most_angular:
        second = times(second, most_angular / norm(second))
    return np.array(first + second)
