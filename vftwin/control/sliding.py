"""Compiled: where on a `Track` the attractor is, and how it moves with the tool there."""

import math

import numpy as np

from vftwin._jit import inlined, kernel
from vftwin._poses import displaced, displacement, interpolated
from vftwin._types import Array
from vftwin._vectors import Vector, angular, dot, linear, minus, norm, orientation, rotate, times
from vftwin.control.anchor import FREE, GRADIENT, MOTION, as_torque, in_tool_axes, pose_error
from vftwin.control.matrices import cholesky, inverse_of_lower
from vftwin.control.track import NORMAL, PLACE, POSE, SAY, SHORTEST_SEGMENT, TWIST, WEIGHT

# Inside a bend the nearest point outruns the tool, and at its centre it would jump.
_MOST_SPEED_RATIO = 3.0
# Past an end the attractor's turn dies away, or the force would step. It takes this way or angle.
_RUN_OUT, _RUN_OUT_ANGLE = 0.002, math.radians(6)
# The search for a lower energy takes this many strides of this way, and wants this much of a drop.
_STRIDES, _STRIDE, _LEAST_DROP = 32, 0.00025, 0.0005**2 / 2


@kernel
def _segment_at(nodes: Array, place: float) -> tuple[int, float]:
    """The segment that holds this place, and how far along it that is."""
    low, high = 0, len(nodes) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if nodes[middle, PLACE] <= place else (low, middle)
    start, end = nodes[low, PLACE], nodes[high, PLACE]
    return low, (place - start) / max(end - start, SHORTEST_SEGMENT)


@kernel
def _ahead(node: Array, tool: Array) -> float:
    return -dot(node[NORMAL:], pose_error(tool, node[POSE:TWIST]))


@kernel
def _ahead_at(nodes: Array, place: float, tool: Array) -> float:
    i, share = _segment_at(nodes, place)
    return (1 - share) * _ahead(nodes[i], tool) + share * _ahead(nodes[i + 1], tool)


@inlined
def _lowest_nearby(nodes: Array, start: float, tool: Array) -> float:
    """The place of least energy within an abrupt turn.

    A wrist that has not quite finished one would otherwise hold the attractor there for good.
    """
    best, most = start, _LEAST_DROP
    for stride in (_STRIDE, -_STRIDE):
        place, drop = start, 0.0
        for _ in range(_STRIDES):
            middle, place = place + stride / 2, place + stride
            node = nodes[_segment_at(nodes, middle)[0]]
            if not (node[SAY] and 0 <= place <= nodes[-1, PLACE]):
                break
            drop += node[WEIGHT] * _ahead_at(nodes, middle, tool) * stride
            if drop > most:
                best, most = place, drop
    return best


@kernel
def slide_to(
    nodes: Array, tool: Array, last_tool: Array, place: float, catch_up: float
) -> tuple[float, float, float]:
    """Walk toward where the path is level with the tool, at no more than the allowed speed.

    Returns the new place, how far the tool is still ahead of it, and the attractor's speed over
    the tool's, which is above 1 inside a bend.
    """
    step, normal = displacement(last_tool, tool), nodes[_segment_at(nodes, place)[0], NORMAL:]
    moved = norm(linear(step)) * norm(linear(normal)) + norm(angular(step)) * norm(angular(normal))
    reach = _MOST_SPEED_RATIO * moved + catch_up
    least, most = place - reach, place + reach
    i, _ = _segment_at(nodes, _lowest_nearby(nodes, place, tool))
    while i < len(nodes) - 2 and nodes[i + 1, PLACE] < most and _ahead(nodes[i + 1], tool) > 0:
        i += 1
    while i > 0 and nodes[i, PLACE] > least and _ahead(nodes[i], tool) < 0:
        i -= 1
    behind, before = _ahead(nodes[i], tool), _ahead(nodes[i + 1], tool)
    start, length = nodes[i, PLACE], nodes[i + 1, PLACE] - nodes[i, PLACE]
    if before < 0 <= behind or before <= 0 < behind:
        gain = length / (behind - before)
        place = start + gain * behind
        if least <= place <= most:
            return place, 0.0, min(gain, _MOST_SPEED_RATIO)
    else:
        place = start + length if before > 0 else start
    place = min(max(place, least), most)
    return place, _ahead_at(nodes, place, tool), 1.0


@kernel
def sample(
    nodes: Array,
    covariances: Array,
    tool: Array,
    place: float,
    overrun: float,
    gain: float,
    precision: Array,
    slide: Array,
) -> tuple[Array, Array, float]:
    """Fills `precision` and `slide`, and returns the anchor's two poses and its distance."""
    i, share = _segment_at(nodes, place)
    node = np.empty(nodes.shape[1])
    for k in range(len(node)):
        node[k] = nodes[i, k] + share * (nodes[i + 1, k] - nodes[i, k])
    attractor = interpolated(nodes[i, POSE:TWIST], nodes[i + 1, POSE:TWIST], share)
    motion, normal = node[TWIST:NORMAL], node[NORMAL:]
    unit = 1 / math.sqrt(max(dot(motion, normal), 1e-12))  # Interpolation has shortened both.
    # An attractor that the wrist has placed just stays behind, at the end of a plain spring.
    carried = unit * (1 - node[SAY]) if overrun else unit
    tangent = times(linear(motion), carried)
    turn = times(rotate(orientation(attractor), angular(motion)), carried)

    run_out = 1 / max(1 / _RUN_OUT, norm(turn) / (2 * _RUN_OUT_ANGLE))
    spent = min(abs(overrun) / run_out, 1.0)
    turned = times(turn, math.copysign(run_out * spent * (1 - spent / 2), overrun))
    pose = displaced(attractor, np.array(times(tangent, overrun) + turned))
    turn = times(in_tool_axes(tool, turn), 1 - spent)
    twisting = as_torque(angular(pose_error(tool, attractor)), angular(normal))
    for k in range(3):
        slide[MOTION, k], slide[MOTION, 3 + k] = tangent[k], turn[k]
        slide[GRADIENT, k] = normal[k] * unit * gain
        slide[GRADIENT, 3 + k] = twisting[k] * unit * gain
        slide[FREE, k], slide[FREE, 3 + k] = tangent[k], turn[k] * gain
    free = 1 / max(dot(slide[FREE], slide[GRADIENT]), 1e-3) if not overrun else 1.0
    for k in range(6):
        slide[FREE, k] *= free

    offset = minus(linear(tool), linear(attractor))
    return attractor, pose, _fill_precision(covariances, i, share, offset, precision)


@inlined
def _fill_precision(
    covariances: Array, i: int, share: float, offset: Vector, precision: Array
) -> float:
    """Returns the Mahalanobis length of the position's `offset`."""
    covariance = np.empty(covariances[i].shape)
    for row in range(len(covariance)):
        for column in range(len(covariance)):
            before, after = covariances[i, row, column], covariances[i + 1, row, column]
            covariance[row, column] = before + share * (after - before)
    # W with WᵀW = Σ⁻¹. It is triangular, so its first block does the same for the position alone.
    whitener = inverse_of_lower(cholesky(covariance))
    for row in range(len(covariance)):
        for column in range(len(covariance)):
            precision[row, column] = dot(whitener[:, row], whitener[:, column])
    return norm((dot(offset, whitener[0]), dot(offset, whitener[1]), dot(offset, whitener[2])))
