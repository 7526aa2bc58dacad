"""What the arms look like: rods and boxes of our own, in each link's frame. They never collide."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

Point = Sequence[float]

COLORS = {
    "shell": (0.86, 0.87, 0.89),
    "dark": (0.20, 0.22, 0.26),
    "steel": (0.72, 0.75, 0.80),
    "accent": (0.16, 0.42, 0.70),
}


class Rod(NamedTuple):
    start: Point
    end: Point
    radius: float
    color: str


class Box(NamedTuple):
    centre: Point
    size: Point
    color: str


Shape = Rod | Box


def _bent(points: list[Point], radius: float, color: str) -> list[Shape]:
    corners = [Box(point, (2 * radius,) * 3, color) for point in points[1:-1]]
    return [*(Rod(a, b, radius, color) for a, b in pairwise(points)), *corners]


def mtm_shapes(left: bool) -> dict[str, list[Shape]]:
    out = -1 if left else 1
    return {
        "base": [Box((0, 0, 0.13), (0.16, 0.16, 0.04), "dark")],
        "outer_yaw": [Rod((0, 0, 0.02), (0, 0, 0.11), 0.04, "shell")],
        "shoulder_pitch": [
            Rod((0, 0, -0.05), (0, 0, 0.05), 0.04, "accent"),
            Box((0.14, 0, 0), (0.2794, 0.04, 0.03), "shell"),
            Rod((0, -0.07, 0), (0.2794, -0.07, 0), 0.007, "dark"),
            Rod((0, 0, 0), (0, -0.07, 0), 0.009, "dark"),
        ],
        "elbow_pitch": [
            Rod((0, 0, -0.028), (0, 0, 0.028), 0.028, "accent"),
            Box((0.147, 0, 0), (0.435, 0.028, 0.028), "shell"),
            Rod((0.3645, -0.018, 0), (0.3645, 0.03, 0), 0.024, "accent"),
        ],
        "wrist_platform": _bent(
            [(0, 0, -0.115), (0, 0.095 * out, -0.115), (0, 0.095 * out, 0)], 0.011, "dark"
        ),
        "wrist_pitch": _bent(
            [(0, 0, -0.09 * out), (0, 0, -0.07 * out), (0, -0.075, -0.07 * out), (0, -0.075, 0)],
            0.009,
            "steel",
        ),
        "wrist_yaw": _bent([(0, 0, -0.07), (0, -0.06, -0.055), (0, -0.06, 0)], 0.007, "dark"),
        "wrist_roll": [
            Rod((0, 0, -0.012), (0, 0, 0.06), 0.007, "accent"),
            Rod((0, 0, 0.04), (0, 0.018, -0.005), 0.004, "steel"),
            Rod((0, 0, 0.04), (0, -0.018, -0.005), 0.004, "steel"),
        ],
    }


def psm_shapes(blade_length: float) -> dict[str, list[Shape]]:
    def blade(side: float) -> list[Shape]:
        def part(start: float, end: float, width: float) -> Box:
            centre = (side * 0.0003, side * width / 2, (start + end) / 2 * blade_length)
            return Box(centre, (0.0006, width, (end - start) * blade_length), "steel")

        return [part(0, 0.5, 0.0017), part(0.5, 0.8, 0.0012), part(0.8, 1, 0.0007)]

    return {
        "base": [Box((0, -0.50, 0), (0.11, 0.14, 0.11), "dark")],
        "yaw": [Rod((0, 0, 0.16), (0, 0, 0.43), 0.03, "shell")],
        "pitch": [
            *_bent([(-0.18, 0, 0), (-0.18, 0.2, 0), (-0.05, 0.2, 0)], 0.018, "shell"),
            Box((-0.045, 0.24, 0), (0.025, 0.40, 0.04), "shell"),
            Box((-0.018, 0.05, 0), (0.05, 0.018, 0.026), "accent"),
            Rod((0, -0.012, 0), (0, 0.06, 0), 0.0062, "steel"),
        ],
        "insertion": [Box((0, 0, -0.02), (0.06, 0.045, 0.08), "accent")],
        "roll": [
            Rod((0, 0, -0.40), (0, 0, -0.008), 0.004, "dark"),
            Rod((0, 0, -0.008), (0, 0, 0), 0.0034, "steel"),
        ],
        "wrist_pitch": [
            Rod((0, 0, -0.003), (0, 0, 0.003), 0.003, "steel"),
            Rod((0, 0, 0), (0.0091, 0, 0), 0.0021, "steel"),
        ],
        "wrist_yaw": [Rod((0, 0, -0.002), (0, 0, 0.002), 0.0022, "dark")],
        "jaw_1": blade(-1),
        "jaw_2": blade(1),
    }
