"""How people and programs write that a value is missing."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from vftwin._types import Array

WORDS = {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "#null!"}
WORDS |= {"nan", "-nan", "null", "none", "<na>", "missing", "<missing>"}

# Statistics packages have codes such as -99, 9999, 998, -77 and 999.9.
_CODES = [float(digit * length) for digit in "789" for length in range(2, 10)]
_CODES += [97, 98, 997, 998, 9997, 9998, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99]
# Trackers and loggers write a number near the largest single-precision float instead.
_HUGE = (1e27, 1e39)
_FAR = 4.0
_NO_POSITION = re.compile(r"(-99+|9{4,})(\.[09]*)?|-?[\d.]+e\+?0?(2[7-9]|3\d)")


def are_codes(cells: Iterable[str]) -> NDArray[np.bool_]:
    """Which cells hold a number that no position has, in any unit."""
    return np.array([bool(_NO_POSITION.fullmatch(cell)) for cell in cells])


def coded(values: Array) -> NDArray[np.bool_]:
    """Which values are codes for a missing one: they look it, and lie far from all the others."""
    size = np.abs(values)
    suspect = np.isin(size, _CODES) | (values == -9) | ((size > _HUGE[0]) & (size < _HUGE[1]))
    others = values[~suspect & np.isfinite(values)]
    if not others.size:
        return suspect & ((values <= -99) | (values >= 999))
    is_far = size > _FAR * np.abs(others).max()
    return suspect & (is_far | ((values < 0) & (others.min() >= 0)))
