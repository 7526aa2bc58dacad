"""The times of a bag's messages, in seconds from its first.

They are the messages' own stamps, which are free of the network's delay, unless those cannot be
right. `rows` have the time of recording, the stamp, and then any values.
"""

from typing import Any

import numpy as np

from vftwin._files.notes import note
from vftwin._files.quantities import misplaced_zeros
from vftwin._types import Array

# Stamps further than this from the time of recording come from another clock.
_LONGEST_DELAY = 1.0


def stamp_of(message: Any, zero_ns: int) -> float:
    """NaN if it has none."""
    stamp = getattr(getattr(message, "header", None), "stamp", None)
    nanoseconds = stamp.sec * 10**9 + stamp.nanosec if stamp else 0
    # A simulated clock starts at zero, and its bag with it.
    is_set = nanoseconds or (stamp and zero_ns < 1e9 * _LONGEST_DELAY)
    return (nanoseconds - zero_ns) / 1e9 if is_set else np.nan


def in_order(rows: Array) -> Array:
    return rows[np.argsort(rows[:, 0], kind="stable")] if (np.diff(rows[:, 0]) < 0).any() else rows


def valid_in_order(rows: Array, place: str, zero_ns: int) -> Array:
    rows = in_order(rows)
    is_invalid = np.isnan(rows[:, 1]) | misplaced_zeros(rows[:, 1] + zero_ns / 1e9)
    if is_invalid.all() or not is_invalid.any():
        return rows
    note(
        f"{place}, at {rows[is_invalid.argmax(), 0]:.3f} s: the stamp is 0, which marks a "
        f"message as invalid. {is_invalid.sum():,} such messages are left out."
    )
    return rows[~is_invalid]


def foreign_delay(rows: Array) -> float:
    """What takes the stamps of another clock to that of the recording; otherwise 0."""
    delay = float(np.median(rows[:, 0] - rows[:, 1]))
    return delay if abs(delay) > _LONGEST_DELAY else 0.0


def best_times(rows: Array, place: str, delay: float | None = None) -> Array:
    """`delay` is that of another topic with the same clock."""
    recorded, stamps = rows[:, 0], rows[:, 1]
    if np.isnan(stamps).all() or stamps[0] == stamps[-1]:
        return recorded
    for row in np.flatnonzero(np.diff(stamps) < 0):
        note(
            f"{place}, at {recorded[row + 1]:.3f} s: the stamps step back by "
            f"{stamps[row] - stamps[row + 1]:.3g} s. The times of recording are used instead."
        )
        return recorded
    own = foreign_delay(rows)
    return stamps + (own if delay is None or abs(own - delay) > _LONGEST_DELAY else delay)
