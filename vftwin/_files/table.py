"""A table that has been read: its columns by name, and errors and notes that name their place.

    table = read_table("trials.csv", ["participant", "phantom"])
    table.names                     # ("participant", "phantom", "cut_offset_mm")
    "cut_offset_mm" in table        # also if the file says `Cut offset (mm)`
    table.text("participant")       # a list of str, "" for an empty cell
    table.numbers("cut_offset_mm", allow_missing=True)    # floats, NaN for a missing cell
    raise InputError(f"{table.where(row, 'phantom')}: ...")    # trials.csv, line 7, column phantom
    table.note_rows([4, 9], "0 is no possible time, and is left out", "time_s")
    table.note_unused()             # last: names the columns of numbers that nobody asked for

    write_table("trials.csv", ["participant", "cut_offset_mm"], [["P1", 0.4], ["P2", None]])

Rows count from 0, without the header, empty rows and comments. Only the columns that are asked for
are checked. For times, positions and quaternions, with their units, see `quantities.py`.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from vftwin._errors import InputError
from vftwin._files import missing
from vftwin._files.header import Header, is_number, plain_name
from vftwin._files.notes import note
from vftwin._files.text import SAVE_AS_UTF8, UNREADABLE, quoted
from vftwin._types import Array, PathLike

# A column is kept as one string, a tenth of the memory of a list. `read_text` leaves no NUL.
BETWEEN_CELLS = "\0"
_MOST_NAMED = 12
_SURE_DECIMAL_COMMA = re.compile(r"\b(0,\d+|\d+,\d{1,2}|\d+,\d{4,}|\d{4,},\d+)\b")
LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@#＝＋－＠]")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Column:
    name: str
    spelling: str
    unit_below: str
    cells: str
    plain: str

    @classmethod
    def of(cls, spelling: str, cells: Iterable[str], rename: Callable[[str], str]) -> "Column":
        plain = plain_name(spelling)
        return cls(rename(plain), spelling, "", BETWEEN_CELLS.join(cells), plain)

    def split(self) -> list[str]:
        return self.cells.split(BETWEEN_CELLS)


class Table:
    """The cells of a file, by column name.

    Attributes:
        path: The file, as the user named it.
        names: The columns' names as `rename` gave them, in the file's order.
        plain_names: Their names before that.
    """

    def __init__(
        self,
        path: PathLike,
        header: Header,
        columns: list[Column],
        lines: list[int],
        row_word: str = "line",
    ) -> None:
        self.path, self._row_word = path, row_word
        self.plain_names = tuple(column.plain for column in columns)
        self.names = tuple(dict.fromkeys(column.name for column in columns))
        self._header = header
        self.columns = columns
        self._lines = lines
        self._used: set[str] = set()

    def __len__(self) -> int:
        return len(self._lines)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def where(self, row: int | None = None, name: str | None = None) -> str:
        """The start of a message: the file, the row's line (or the header's), and the column."""
        line = self._header.line if row is None else self._lines[row]
        column = f", column {self.spelling(name)}" if name else ""
        return f"{self.path}, {self._row_word} {line}{column}"

    def line(self, row: int) -> int:
        return self._lines[row]

    def renamed(self, rename: Callable[[str], str]) -> "Table":
        """With another `rename` of the plain names."""
        return self.with_columns(
            [replace(column, name=rename(column.plain)) for column in self.columns]
        )

    def respelled(self, names: Mapping[str, str]) -> "Table":
        """As if the columns with these names had been headed by those."""
        return self.with_columns(
            [
                replace(c, name=names[c.name], plain=names[c.name]) if c.name in names else c
                for c in self.columns
            ]
        )

    def take(self, kept: Iterable[bool]) -> "Table":
        """The rows under this mask. Each keeps its line."""
        mask = list(kept)
        columns = [
            replace(c, cells=BETWEEN_CELLS.join(compress(c.split(), mask))) for c in self.columns
        ]
        return self.with_columns(columns, list(compress(self._lines, mask)))

    def with_columns(self, columns: list[Column], lines: list[int] | None = None) -> "Table":
        rows = self._lines if lines is None else lines
        table = Table(self.path, self._header, columns, rows, self._row_word)
        table._used = set(self._used)
        return table

    def note_rows(self, rows: Iterable[int], cause: str, name: str | None = None) -> None:
        """One note for all `rows`, if there are any. `cause` speaks of the first, by its value."""
        if rows := [int(row) for row in rows]:
            note(f"{self.where(rows[0], name)}: {cause}{also_on([self._lines[r] for r in rows])}.")

    def note_unused(self, harmless: str = "") -> None:
        """Name the columns of numbers that were never read, except counters of rows.

        `harmless` is a pattern for the plain names of others that cannot matter.
        """
        unused = [
            quoted(column.spelling)
            for column in self.columns
            if column.name not in self._used
            and not re.fullmatch(harmless, column.plain)
            and is_data(column.cells)
        ]
        if unused:
            more = f" and {len(unused) - _MOST_NAMED} more" * (len(unused) > _MOST_NAMED)
            note(
                f"{self.where()}: not used: the numbers in {', '.join(unused[:_MOST_NAMED])}{more}."
            )

    def pass_over(self, names: Iterable[str]) -> None:
        """Keep these columns out of `note_unused`."""
        self._used.update(names)

    def spelling(self, name: str) -> str:
        """The column's name as the file has it."""
        return self._column(name).spelling

    def unit_below(self, name: str) -> str:
        """What a row of units below the header says of this column, as a plain name, or ""."""
        return self._column(name).unit_below

    def require(self, names: Iterable[str]) -> None:
        """Refuse a table that lacks one of these columns."""
        if absent := [name for name in names if name not in self]:
            found = ", ".join(quoted(column.spelling) for column in self.columns[:20])
            raise InputError(f"{self.where()}: no column {', '.join(absent)}; found {found}")

    def is_blank(self, name: str) -> bool:
        """Whether the column is absent or has no value at all."""
        return name not in self or not self._column(name).cells.strip(BETWEEN_CELLS + " \t")

    def text(self, name: str) -> list[str]:
        """The column's cells, without the spaces around them."""
        cells = [unprotected(cell.strip()) for cell in self._cells(name)]
        for row, cell in enumerate(cells):
            if UNREADABLE in cell:
                raise InputError(f"{self.where(row, name)}: {SAVE_AS_UTF8}")
        return cells

    def numbers(self, name: str, *, allow_missing: bool = False) -> Array:
        """The column as finite numbers.

        With `allow_missing`, NaN stands for an empty cell, `n/a` and its like, and, with a note,
        for a code such as -99 that lies far from the column's other values.
        """
        cells = self.numerals(name)
        values = _floats(cells)
        for row in map(int, np.flatnonzero(~np.isfinite(values))):
            if not (allow_missing and cells[row].strip().lower() in missing.WORDS):
                cell = self._cells(name)[row].strip()
                found = quoted(cell) if cell else "an empty cell"
                raise InputError(
                    f"{self.where(row, name)}: expected a finite number, found {found}"
                )
        if allow_missing:
            is_code = missing.coded(values)
            for code in np.unique(values[is_code]):
                cause = f"{code:g} is far from the other values, and is taken to mean 'missing'"
                self.note_rows(np.flatnonzero(values == code), cause, name)
            values[is_code] = np.nan
        return values

    def floats(self, name: str) -> Array:
        """The column unchecked, with NaN for whatever is no number."""
        return _floats(self._column(name).cells.replace(",", ".").split(BETWEEN_CELLS))

    def numerals(self, name: str) -> list[str]:
        """The cells spelled as Python spells numbers, for digits that a float cannot hold."""
        # Python alone would read `1_0` as ten.
        cells = self._read(name).replace("−", "-").replace("_", "?")
        if "," in cells:
            self._refuse_thousands(name)
        return cells.replace(",", ".").split(BETWEEN_CELLS)

    def _refuse_thousands(self, name: str) -> None:
        has_points = "." in self._column(name).cells
        has_decimal_commas = self._header.separator == ";" or any(
            _SURE_DECIMAL_COMMA.search(column.cells) for column in self.columns
        )
        if has_decimal_commas and not has_points:
            return
        for row, cell in enumerate(self._cells(name)):
            if _MAYBE_THOUSANDS.fullmatch(cell.strip()) and ("." in cell) == has_decimal_commas:
                raise InputError(
                    f"{self.where(row, name)}: {quoted(cell)} may have a decimal mark or a "
                    "thousands separator; use one decimal mark throughout, and no separator"
                )

    def _cells(self, name: str) -> list[str]:
        return self._read(name).split(BETWEEN_CELLS)

    def _read(self, name: str) -> str:
        chosen = self._column(name)
        if name not in self._used:
            self._used.add(name)
            for other in self.columns:
                if other.name == name and other.cells != chosen.cells:
                    note(
                        f"{self.where()}: {quoted(other.spelling)} could also be {name}; "
                        f"{quoted(chosen.spelling)} is used."
                    )
        return chosen.cells

    def _column(self, name: str) -> Column:
        self.require([name])
        matches = [column for column in self.columns if column.name == name]
        matches = [each for each in matches if each.plain == name] or matches
        if len(matches) > 1:
            first, second = (quoted(each.spelling) for each in matches[:2])
            raise InputError(
                f"{self.where()}: the columns {first} and {second} both mean {name}; "
                "remove or rename one"
            )
        return matches[0]


def _floats(cells: list[str]) -> Array:
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        return np.array([_float_or_nan(cell) for cell in cells])


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell.strip().removeprefix("'"))
    except ValueError:
        return math.nan


def also_on(lines: list[int]) -> str:
    """The end of a note about the first of `lines`, which names the others."""
    others = lines[1:]
    if len(others) > 2 and lines[-1] - lines[0] == len(others):
        return f" (also lines {others[0]} to {others[-1]})"
    more = f" and {len(others) - _MOST_NAMED:,} more" * (len(others) > _MOST_NAMED)
    listed = ", ".join(map(str, others[:_MOST_NAMED]))
    return f" (also line{'s' * (len(others) > 1)} {listed}{more})" if others else ""


def is_data(cells: str) -> bool:
    """Whether a column is mostly numbers, and more than a count of the rows."""
    filled = [bare for cell in cells.split(BETWEEN_CELLS) if (bare := cell.strip())]
    sample = filled[:: len(filled) // 200 + 1]
    if 2 * sum(map(is_number, sample)) <= len(sample):
        return False
    counts = (map(str, range(first, first + len(filled))) for first in (0, 1))
    return not any(filled == list(count) for count in counts)


def unprotected(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and LOOKS_LIKE_FORMULA.match(cell) else cell
