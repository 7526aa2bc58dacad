"""What the arms look like: rods and boxes of our own, in each link's frame. They never collide."""

from collections.abc import Sequence
from itertools import pairwise
from math import cos, sin
from typing import NamedTuple

Point = Sequence[float]

_ARC = [0.3 * step for step in range(9)]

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


def _rods(points: list[Point], radius: float, color: str) -> list[Shape]:
    return [Rod(start, end, radius, color) for start, end in pairwise(points)]


def _bent(points: list[Point], radius: float, color: str) -> list[Shape]:
    corners = [Box(point, (2 * radius,) * 3, color) for point in points[1:-1]]
    return [*_rods(points, radius, color), *corners]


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
        "base": [
            Box((0, -0.42, 0), (0.10, 0.12, 0.10), "dark"),
            Rod((0, -0.42, 0), (0, -0.42, -0.2), 0.03, "dark"),
        ],
        # The real pitch is a parallelogram. An arc about the remote centre stands for it.
        "yaw": [
            Rod((0, 0, 0.2), (0, 0, 0.36), 0.03, "shell"),
            Rod((0, 0, 0.2), (0, 0.07, 0.2), 0.016, "accent"),
            *_rods([(0.2 * sin(a), 0.07, 0.2 * cos(a)) for a in _ARC], 0.012, "steel"),
        ],
        "pitch": [
            Box((0, 0.24, 0.045), (0.04, 0.40, 0.025), "shell"),
            Box((0, 0.2, 0.07), (0.06, 0.05, 0.04), "dark"),
            Box((0, 0.05, 0.018), (0.026, 0.018, 0.05), "accent"),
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
