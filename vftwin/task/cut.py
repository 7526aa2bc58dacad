"""The cut that has been made, and the paper's measures of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from vftwin._types import Array
from vftwin.task.phantom import Phantom, Place

_TEARING_GAP = 0.0005  # A bridge of tissue this narrow does not hold.
_CORRIDOR = 0.006  # A complete cut is this near the line, and ends this near both its ends.
_OFFSET_COST, _DAMAGE_COST = 0.1, 0.02  # Of the score, per mm.

COLUMNS = ("snip", "t", "right_mm", "away_mm", "along_mm", "across_mm")


@dataclass
class Snip:
    """The track of the blades' crossing through the tissue, during one closing."""

    places: list[Place] = field(default_factory=list)
    points: list[Array] = field(default_factory=list)
    angle_errors: list[float] = field(default_factory=list)
    times: list[float] = field(default_factory=list)


class Cut:
    """Grows snip by snip.

    Attributes:
        stretches: The (start, end) along the line of each unbroken part, in order.
    """

    def __init__(self, phantom: Phantom) -> None:
        self.phantom = phantom
        self.snips: list[Snip] = []
        self.stretches: tuple[tuple[float, float], ...] = ()
        self.first_touch: float | None = None
        self.last_growth: float | None = None
        self._score: float | None = 0.0

    def begin_snip(self) -> None:
        self.snips.append(Snip())

    def extend_snip(self, time: float, point: Array, angle_error: float) -> None:
        snip, place = self.snips[-1], self.phantom.locate(point)
        previous = snip.places[-1] if snip.places else place
        self._score = None
        snip.places.append(place)
        snip.points.append(point + place.depth * self.phantom.normal_at(point))
        snip.angle_errors.append(angle_error)
        snip.times.append(time)
        # On a closed line, a step across the seam is short though its two `along` are far apart.
        if abs(place.across) <= _CORRIDOR and abs(place.along - previous.along) <= _CORRIDOR:
            span = (min(previous.along, place.along), max(previous.along, place.along))
            stretches = _merged([*self.stretches, span], _TEARING_GAP)
            if stretches != self.stretches:
                self.stretches, self.last_growth = stretches, time

    @property
    def completed(self) -> bool:
        end = self.phantom.length - _CORRIDOR
        return any(first <= _CORRIDOR and last >= end for first, last in self.stretches)

    @property
    def covered(self) -> float:
        """The share of the marked line that is cut."""
        length = self.phantom.length
        return sum(max(min(b, length) - max(a, 0.0), 0.0) for a, b in self.stretches) / length

    def metrics(self) -> dict[str, float | None]:
        """All null without a cut. A signed error is positive where the cut is too long."""
        if not self.snips:
            return dict.fromkeys(METRICS)
        along, across, depth = np.array([p for snip in self.snips for p in snip.places]).T
        start_error, end_error = -along.min(), along.max() - self.phantom.length
        angles = np.concatenate([snip.angle_errors for snip in self.snips])
        time = None
        if self.completed and self.last_growth is not None and self.first_touch is not None:
            time = self.last_growth - self.first_touch
        values = (
            np.abs(across).max() * 1e3,
            (abs(start_error) + abs(end_error)) / 2 * 1e3,
            time,
            start_error * 1e3,
            end_error * 1e3,
            across.mean() * 1e3,
            depth.max() * 1e3,
            self._length_below(self.phantom.layer_depths[0]) * 1e3,
            math.degrees(np.sqrt(np.mean(angles**2))),
        )
        return {k: None if v is None else float(v) for k, v in zip(METRICS, values, strict=True)}

    def score(self) -> float:
        """The share of the line that is cut, less the costs of straying and of damage."""
        if self._score is None:
            figures = {name: value or 0.0 for name, value in self.metrics().items()}
            overrun = sum(max(figures[f"cut_{end}_error_mm"], 0.0) for end in ("start", "end"))
            self._score = (
                float(self.covered)
                - _OFFSET_COST * figures["cut_offset_mm"]
                - _DAMAGE_COST * (overrun + figures["deep_cut_mm"])
            )
        return self._score

    def table(self) -> dict[str, Array]:
        """The `COLUMNS`: a row for each point, and a polyline for each snip, counted from 1."""
        centre, right_and_away = self.phantom.centre, self.phantom.axes[:2]
        rows = [
            (number, time, *right_and_away @ (point - centre) * 1e3, along * 1e3, across * 1e3)
            for number, snip in enumerate(self.snips, 1)
            for time, point, (along, across, _) in zip(
                snip.times, snip.points, snip.places, strict=True
            )
        ]
        return dict(zip(COLUMNS, np.reshape(rows, (-1, len(COLUMNS))).T, strict=True))

    def _length_below(self, depth: float) -> float:
        spans = []
        for snip in self.snips:
            if deep := [place.along for place in snip.places if place.depth > depth]:
                spans.append((min(deep), max(deep)))
        return sum(end - start for start, end in _merged(spans, 0.0))


METRICS = (
    "cut_offset_mm",
    "cut_length_error_mm",
    "completion_time_s",
    "cut_start_error_mm",
    "cut_end_error_mm",
    "cut_mean_offset_mm",
    "cut_depth_mm",
    "deep_cut_mm",
    "orientation_error_deg",
)


def _merged(spans: Sequence[tuple[float, float]], gap: float) -> tuple[tuple[float, float], ...]:
    merged: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + gap:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return tuple(merged)
