"""Checks and copies what a user's guide answers."""

import math

import numpy as np

from vftwin._errors import HardwareFault
from vftwin._poses import displaced
from vftwin._types import Array
from vftwin.control.anchor import FREE, MOTION, Anchor, in_tool_axes
from vftwin.control.guide import Attractor, Guide

_TOLERANCE = 1e-6


def checked_anchor(guide: Guide, tool: Array, turns: bool) -> Anchor:
    """The guide's `Attractor`, complete, and shared with nobody.

    Args:
        guide: It is asked once.
        tool: The tool's pose.
        turns: Whether to heed the turn in its `free_direction`.

    Raises:
        HardwareFault: The guide failed, which is kept as the cause, or answered nonsense.
    """
    attractor, precision, free, distance = _checked_answer(guide, tool)
    offset = attractor[:3] - tool[:3]
    if distance is None:
        distance = math.sqrt(max(float(offset @ precision[:3, :3] @ offset), 0.0))
    twist, slide = np.zeros(6), np.zeros((3, 6))
    slide[:, :3] = twist[:3] = free[:3]
    if turns and len(free) == 6:
        twist[3:] = free[3:]
        slide[[MOTION, FREE], 3:] = in_tool_axes(tool, tuple(free[3:].tolist()))
    pose = displaced(attractor, -twist * (free[:3] @ offset))
    return Anchor(attractor, pose, precision, slide, 0.0, distance)


def _checked_answer(guide: Guide, tool: Array) -> tuple[Array, Array, Array, float | None]:
    owner = f"invalid attractor: {type(guide).__name__}.attractor()"
    try:
        answer = guide.attractor(tool.copy())
    except np.linalg.LinAlgError as error:
        raise HardwareFault(f"{owner} raised LinAlgError: {error}") from error
    try:
        answer = Attractor(*answer)
        pose, precision = np.array(answer.pose, float), np.array(answer.precision, float, order="C")
        direction = answer.free_direction
        free = np.zeros(3) if direction is None else np.array(direction, float)
        distance = None if answer.distance is None else float(answer.distance)
    except (TypeError, ValueError):
        raise HardwareFault(
            f"{owner} must return an Attractor of numbers, found {answer!r:.80}"
        ) from None
    if problem := _problem(pose, precision, free, distance):
        raise HardwareFault(f"{owner}: {problem}")
    return pose, precision, free, distance


def _problem(pose: Array, precision: Array, free: Array, distance: float | None) -> str | None:
    if pose.shape != (7,) or not (
        np.isfinite(pose).all() and abs(math.hypot(*pose[3:]) - 1) < 1e-3
    ):
        return "pose must be x y z and a unit quaternion, without NaN"
    if precision.shape != (6, 6) or not np.isfinite(precision).all():
        return "precision must be a 6×6 matrix, without NaN"
    # Metres and radians differ by orders of magnitude, so each axis is scaled by its own entry.
    unit = 1 / np.sqrt(np.where(np.diag(precision) != 0, np.abs(np.diag(precision)), 1.0))
    scaled = precision * unit * unit[:, None]
    if np.abs(scaled - scaled.T).max() > _TOLERANCE:
        return "precision must be symmetric"
    if np.linalg.eigvalsh(scaled)[0] < -_TOLERANCE:
        return "precision must have no negative eigenvalue"
    if free.shape not in ((3,), (6,)) or not (
        np.isfinite(free).all() and math.hypot(*free[:3]) < 1 + _TOLERANCE
    ):
        return (
            "free_direction must be 3 numbers, no longer than 1, and may have 3 more for the "
            "turn, without NaN"
        )
    if distance is not None and not 0 <= distance < math.inf:
        return "distance must be finite and not negative"
    return None
