"""Times that a table gives as a clock shows them, such as `2023-05-09 11:02:58.52`."""

import re

import numpy as np

from vftwin._errors import InputError
from vftwin._files.table import Table
from vftwin._files.text import quoted
from vftwin._types import Array

_DAY = 86_400
# The date is not read, since 01/02 has two meanings. It only shows when midnight has passed.
_CLOCK = re.compile(
    r"'?(?:(?P<date>.*?\d)(?:\D{1,8}?))??"
    r"(?P<hours>\d\d?)(?P<mark>(?(date)[-:._]|:))(?P<minutes>\d\d)(?P=mark)(?P<seconds>\d\d)"
    r"(?:(?:[.,]|[-:_](?=\d{3}))(?P<fraction>\d+))? ?(?P<half>[ap]m)? ?"
    r"(?:z|utc|(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_LONGEST = 60


def clock_column(table: Table) -> str | None:
    """The column of clock times with seconds. Of several, the one with the finest steps."""
    firsts = {
        column.name: _match(column.cells[:_LONGEST].partition("\0")[0]) for column in table.columns
    }
    digits = {name: len(match["fraction"] or "") for name, match in firsts.items() if match}
    return max(digits, key=digits.__getitem__, default=None)


def read_clock(table: Table, name: str) -> Array:
    """The seconds from the first row."""
    readings, dates = [], []
    for row, cell in enumerate(table.text(name)):
        if not (match := _match(cell)):
            raise InputError(
                f"{table.where(row, name)}: expected a time such as 11:02:58.52, "
                f"found {quoted(cell)}"
            )
        readings.append(_reading(match))
        dates.append(match["date"])
    whole, zones, fractions = np.array(readings).T
    is_midnight = np.diff(whole, prepend=whole[0]) < -_DAY / 2
    for row in range(1, len(dates)):
        if dates[row] != dates[row - 1] and not is_midnight[row]:
            raise InputError(f"{table.where(row, name)}: the recording goes on on another day")
    whole += _DAY * np.cumsum(is_midnight) - zones
    return (whole - whole[0] + (fractions - fractions[0])).round(9)


def _match(cell: str) -> re.Match[str] | None:
    return _CLOCK.fullmatch(cell.strip()) if len(cell) < _LONGEST else None


def _reading(match: re.Match[str]) -> tuple[int, int, float]:
    """Whole seconds since midnight, those of the time zone, and the fraction of a second."""
    hours = int(match["hours"])
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "pm")
    zone = 3600 * int(match["zone_hours"] or 0) + 60 * int(match["zone_minutes"] or 0)
    return (
        3600 * hours + 60 * int(match["minutes"]) + int(match["seconds"]),
        -zone if match["sign"] == "-" else zone,
        float(f"0.{match['fraction'] or 0}"),
    )
