"""What a simulated person can perceive. It holds nothing of the fixture."""

from collections.abc import Mapping
from typing import NamedTuple

from vftwin._types import Array


class Scene(NamedTuple):
    """The truth at one tick; an operator adds its own delay and errors.

    Attributes:
        time: Seconds since the reset.
        tools: Each PSM's pose in the camera frame.
        hands: Each MTM's pose in the display frame.
        following: Whether the tools follow the hands.
        stretches: The (start, end) along the line of each unbroken part of the cut.
        grasped: Whether the left gripper holds the tissue.
        line_shift: (N, 2) metres right and away: how far the marked line has moved with the
            sheet, at even steps from its start to its end.
        bridge: (2, 2) metres right of and beyond the phantom's centre: the ends of the narrowest
            tissue that keeps the cut from being one, or a closed line's piece from coming free.
    """

    time: float
    tools: Mapping[str, Array]
    hands: Mapping[str, Array]
    following: bool
    stretches: tuple[tuple[float, float], ...]
    grasped: bool
    line_shift: Array
    bridge: Array | None
