"""Times, positions and quaternions in a table, under their usual names and in any usual unit.

table = read_table(path, POSITION, rename=column_name)
read_positions(table, largest=3.0), read_times(table)
"""

import math
import re
from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from vftwin._errors import InputError
from vftwin._files.header import is_number, plain_name
from vftwin._files.table import Table
from vftwin._spelling import option
from vftwin._types import Array

POSITION = ("x", "y", "z")
QUATERNION = ("qx", "qy", "qz", "qw")

# How many of each unit make the SI unit. Case folding turns the micro sign into a Greek mu.
LENGTH_UNITS = {"m": 1.0, "cm": 1e2, "mm": 1e3, "um": 1e6, "μm": 1e6, "in": 1 / 0.0254}
ANGLE_UNITS = {"rad": 1.0, "deg": 180 / math.pi}
TIME_UNITS = {"s": 1.0, "ms": 1e3, "us": 1e6, "μs": 1e6, "ns": 1e9, "min": 1 / 60}

_UNIT_WORDS = {
    "m": "met(er|re)s?",
    "cm": "centimet(er|re)s?",
    "mm": "millimet(er|re)s?",
    "in": "inch(es)?",
    "rad": "radians?",
    "deg": "degrees?",
    "s": "secs?|seconds?",
    "ms": "msecs?|milliseconds?",
    "ns": "nanoseconds?",
}
# Each may follow a prefix that names the arm or the topic.
_POSE_PARTS = {
    r"(?:ori|rot|quat|q(?=_)|euler|angle|rpy)\w{0,30}?_item_(\d)": r"item\1",
    r"(?:orientation|rotation|quaternion|quat|ori|rot|q)_?([xyzw])": r"q\1",
    r"(?:orientation|quaternion|quat|q)_?(\d)": r"q\1",
    r"(?:rotation_vector|rot_?vec|axis_angle|rv|r)_?([xyz])": r"r\1",
    r"(?:rotation|matrix|rot|r|m|t)_?([0-4])_?([0-4])": r"r\1\2",
    r"(?:(?:orientation|rotation|euler|rpy)_)?(roll|pitch|yaw)": r"\1",
    r"(?:euler_)?(?:euler|angles?)_([xyz])": r"angle_\1",
    r"(?:position|translation|pos)_?(\d)": r"position\1",
    r"(?:(?:position|translation|point|trans|pos|p|t)_?)?([xyz])": r"\1",
}
_NO_POSE = re.compile(
    r"(^|_)(force|torque|wrench|twist|linear|angular|gyro|mag|normal|sigma|std|sd|var|cov|err|error"
    r"|vel\w*|acc\w*|speed|[fvad]|c[vf]|js|joints?|jaw|pixel|px|image|b_w)(_|$)"
)
# As in the EuRoC data sets: `p_RS_R_x` and `q_RS_w` are the pose of S in R.
_BETWEEN_FRAMES = re.compile(r"(?:p|(q))_([a-z]{2})(?:_[a-z])?_([wxyz])")
_NO_NAME = re.compile(r"(^|_)(field|pose|transform)(?=_|$)")
_SPELLINGS = {
    r"(?:.*_)?header_stamp": "stamp",
    r"time_?stamp": "timestamp",
    r"(t|time|stamp)": r"\1",
    r"sigma_?(pos|rot)(?:ition|ation)?": r"sigma_\1",
    r"(?:.*_)?(?<!child_)frame_id": "frame",
    r"(?:.*_)?child(?:_frame(?:_id)?)?": "child",
    r"parent(?:_frame(?:_id)?)?": "frame",
    r"demo(?:nstration)?(?:_id)?": "demo",
}
_STAMP_SECONDS = re.compile(r"((.*_)?stamp_)?secs?")
_STAMP_NANOSECONDS = re.compile(r"((.*_)?stamp_)?(nanosecs?|nsecs?)")
# The first one present counts: a message's own stamp comes before the time it was recorded at.
_TIME_COLUMNS = ("t", "stamp", "stamp_sec", "timestamp", "time")
# No recording lasts three years, so a larger number of seconds is a date.
_EARLIEST_DATE = 1e8
_CLOCK = re.compile(r"\d:\d\d|\d[-/]\d+[-/]\d")


def column_name(plain: str) -> str:
    """The short name of a column that holds part of a pose or a time; any other is kept."""
    if _STAMP_SECONDS.fullmatch(plain):
        return "stamp_sec"
    if _STAMP_NANOSECONDS.fullmatch(plain):
        return "stamp_nanosec"
    if part := pose_part(plain):
        return part[1]
    stem, _ = split_unit(plain)
    for pattern, name in _SPELLINGS.items():
        if match := re.fullmatch(pattern, stem):
            return match.expand(name)
    return plain


def pose_part(plain: str) -> tuple[str, str] | None:
    """For a column of a pose: whose it is, as in `psm1` or "", and its short name."""
    stem, _ = split_unit(plain)
    if match := _BETWEEN_FRAMES.fullmatch(stem):
        return match[2], (match[1] or "") + match[3]
    for pattern, name in _POSE_PARTS.items():
        if match := re.search(rf"(?:^|_){pattern}$", stem):
            owner = _NO_NAME.sub("", stem[: match.start()]).strip("_")
            return None if _NO_POSE.search(owner) else (owner, match.expand(name))
    return None


def stated_unit(table: Table, name: str, units: Mapping[str, float]) -> str | None:
    """The unit in the column's name or below it, which must be one of `units`."""
    unit = split_unit(plain_name(table.spelling(name)))[1] or _symbol(table.unit_below(name))
    if unit and unit not in units:
        raise InputError(
            f"{table.where(name=name)}: expected one of the units {', '.join(units)}, "
            f"found '{unit}'"
        )
    return unit or None


def read_positions(table: Table, largest: float, unit: str | None = None) -> Array:
    """The (n, 3) positions in metres. Without a unit, none may exceed `largest` metres."""
    units = [stated_unit(table, name, LENGTH_UNITS) or unit for name in POSITION]
    if unit is not None and set(units) != {unit}:
        raise InputError(f"{table.where(name='x')}: the file states {units[0]}, and not {unit}")
    if None in units and set(units) - {None, "m"}:
        raise InputError(
            f"{table.where(name=POSITION[units.index(None)])}: this column has no unit, but "
            "another coordinate has one; state it for x, y and z alike"
        )
    values = np.column_stack([table.numbers(name) for name in POSITION])
    if None in units and np.abs(values).max() > largest:
        row, axis = np.argwhere(np.abs(values) > largest)[0]
        raise InputError(
            f"{table.where(row, POSITION[axis])}: {values[row, axis]:g} looks like millimetres, "
            "but positions without a unit are metres; name the columns x_mm, y_mm, z_mm "
            f"(or x_m, y_m, z_m if they are metres), or say {option('--unit mm', 'unit=')}"
        )
    return values / [LENGTH_UNITS[unit or "m"] for unit in units]


def time_column(table: Table) -> str | None:
    """The name of the column that `read_times` reads."""
    names = [name for name in _TIME_COLUMNS if not table.is_blank(name)]
    for name in names:
        if name.startswith("stamp") and name != names[-1] and not _stamps(table, name).any():
            continue  # Its publisher never set it.
        # A clock time in words, such as 14:05, is a remark on the row.
        if name not in ("time", "timestamp") or not _CLOCK.search(table.numerals(name)[0]):
            return name
    return None


def read_times(table: Table) -> Array | None:
    """The times in seconds, None if the table has none. Stamps are counted from the first."""
    name = time_column(table)
    if name is None:
        return None
    if (durations := _durations(table.numerals(name))) is not None:
        return durations
    values = table.numbers(name)
    if name == "stamp_sec":
        fraction = table.numbers("stamp_nanosec") if "stamp_nanosec" in table else 0 * values
        if fraction.any() or values[0] > _EARLIEST_DATE:
            return ((values - values[0]) * 1e9 + (fraction - fraction[0])) / 1e9
    unit = stated_unit(table, name, TIME_UNITS) or _unit_of_stamps(table.spelling(name), values)
    if name != "stamp" and unit != "ns" and values[0] / TIME_UNITS[unit] < _EARLIEST_DATE:
        return values / TIME_UNITS[unit]
    # A float holds a date to a quarter of a microsecond only, so subtract the digits themselves.
    stamps = [Decimal(cell.strip().removeprefix("'")) for cell in table.numerals(name)]
    return np.array([float(stamp - stamps[0]) for stamp in stamps]) / TIME_UNITS[unit]


def invalid_stamps(table: Table) -> np.ndarray:
    """Which rows have the time 0 where that is no time, but ROS's mark of invalid data."""
    name = next((each for each in _TIME_COLUMNS if not table.is_blank(each)), None)
    if name is None:
        return np.zeros(len(table), bool)
    stamps = _stamps(table, name)
    is_dated = np.nanmin(stamps[stamps != 0], initial=np.inf) > _EARLIEST_DATE
    if is_dated and (stamps > 0).any():
        return stamps == 0
    return misplaced_zeros(stamps) & name.startswith("stamp")


def misplaced_zeros(stamps: Array) -> np.ndarray:
    """The zeros after which a clock goes on. A simulated one may start at zero, or start again."""
    rows = np.flatnonzero(stamps)
    following = rows.searchsorted(np.arange(len(stamps)))
    around = np.concatenate([[np.nan], stamps[rows], [np.inf]])
    return (stamps == 0) & (around[following + 1] >= around[following])


def _stamps(table: Table, name: str) -> Array:
    """Good enough to compare. NaN for what is no number."""
    stamps = table.floats(name)
    if name == "stamp_sec" and "stamp_nanosec" in table:
        stamps += table.floats("stamp_nanosec") / 1e9
    return stamps


def _durations(cells: list[str]) -> Array | None:
    """Times with their unit in each cell, such as MATLAB's `1.5 sec`."""
    parts = [cell.split() for cell in cells] if " " in cells[0].strip() else [[]]
    if not all(len(p) == 2 and is_number(p[0]) and _symbol(p[1]) in TIME_UNITS for p in parts):
        return None
    return np.array([float(number) / TIME_UNITS[_symbol(unit)] for number, unit in parts])


def _unit_of_stamps(spelling: str, values: Array) -> str:
    # `rostopic echo -p` writes whole nanoseconds, also under a simulated clock that starts at zero.
    from_rostopic = spelling.lower().startswith(("%time", "field.")) and not (values % 1).any()
    if from_rostopic and np.ptp(values) > 1e6:
        return "ns"
    dates = (unit for unit in ("ns", "us", "ms") if values[0] / TIME_UNITS[unit] > _EARLIEST_DATE)
    return next(dates, "s")


def _symbol(word: str) -> str:
    return next((unit for unit, words in _UNIT_WORDS.items() if re.fullmatch(words, word)), word)


def split_unit(plain: str) -> tuple[str, str]:
    stem, _, last = plain.rpartition("_")
    unit = _symbol(last)
    if stem and (unit in LENGTH_UNITS or unit in ANGLE_UNITS or unit in TIME_UNITS):
        return stem.removesuffix("_in"), unit
    return plain, ""
