"""Notices when the geometry that a force's direction rests on has stopped being true."""

import math

from vftwin._errors import HardwareFault
from vftwin._poses import compose, inverse
from vftwin._types import Array
from vftwin._vectors import dot, norm

_STROKE = 0.02  # Of the hand. Against this, the streams' difference in age is small.
_ASKEW = math.radians(30)
_MOST_SHIFT = 0.002
_SAME_MOMENT = 0.003


class CouplingCheck:
    """The tool must go where the hand goes, or a force toward the path would push elsewhere."""

    def __init__(self, pair: str) -> None:
        self._pair = pair
        self._start: tuple[Array, Array] | None = None

    def update(self, hand: Array, setpoint: Array, scale: float, following: bool) -> None:
        if not following or self._start is None:
            self._start = (hand, setpoint) if following else None
            return
        stroke, answer = hand[:3] - self._start[0][:3], setpoint[:3] - self._start[1][:3]
        if not norm(stroke) >= _STROKE:
            return
        self._start = (hand, setpoint)
        # Sliding along a joint limit also turns the motion, but shortens it by the cosine.
        if not norm(answer) > 0.9 * scale * norm(stroke):
            return
        angle = math.acos(min(max(dot(stroke, answer) / norm(stroke) / norm(answer), -1), 1))
        if angle > _ASKEW:
            raise HardwareFault(
                f"wrong directions: {self._pair} moved its tool {math.degrees(angle):.0f}° off the "
                "hand's motion. Check the arms' names and base frames"
            )


class BaseCheck:
    """When the camera or a set-up joint moves, the frame keeps its name but leaves the tissue."""

    def __init__(self, psm: str) -> None:
        self._psm = psm
        self._base: Array | None = None

    def update(self, pose: Array, local_pose: Array, time_between: float) -> None:
        if abs(time_between) > _SAME_MOMENT:
            return
        if self._base is None:
            self._base = compose(pose, inverse(local_pose))
        shift = norm(compose(self._base, local_pose)[:3] - pose[:3])
        if shift > _MOST_SHIFT:
            raise HardwareFault(
                f"moved frame: the camera or the base of {self._psm} has moved by "
                f"{shift * 1e3:.1f} mm, so taught poses are no longer on the tissue. Teach again"
            )
