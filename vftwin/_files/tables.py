"""The one reader and writer of tables. `docs/files.md` says what it tolerates.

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

import csv
import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, islice
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from vftwin._errors import InputError
from vftwin._files import missing
from vftwin._files.header import Header, find_header, is_number, plain_name
from vftwin._files.notes import note
from vftwin._files.text import MEGABYTE, SAVE_AS_UTF8, UNREADABLE, quoted, read_text
from vftwin._files.workbooks import is_workbook, sheet_as_text
from vftwin._files.writing import replacing
from vftwin._types import Array, PathLike

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "PathLike | pd.DataFrame"

MAX_BYTES = 500 * MEGABYTE
MAX_ROWS = 5_000_000

# A column is kept as one string, a tenth of the memory of a list. `read_text` leaves no NUL.
_BETWEEN_CELLS = "\0"
_END_OF_FILE = "\uffff"
_ROWS_AT_ONCE = 500
_MOST_NAMED = 12

_UNIT = re.compile(r"[mcµμun]?[msv]|sec|min|in|rad|deg|[°n%–-]|[(\[]\D*[)\]]", re.IGNORECASE)
# A spreadsheet's `#DIV/0!` and a participant `#3` are cells; any other `#` starts a comment.
_HASH_CELL = re.compile(r"#\w[\w/]*[!?]?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SURE_DECIMAL_COMMA = re.compile(r"\b(0,\d+|\d+,\d{1,2}|\d+,\d{4,}|\d{4,},\d+)\b")
_LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@#＝＋－＠]")


@dataclass(frozen=True)
class _Column:
    name: str
    spelling: str
    unit_below: str
    cells: str
    plain: str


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
        columns: list[_Column],
        lines: list[int],
        row_word: str = "line",
    ) -> None:
        self.path, self._row_word = path, row_word
        self.plain_names = tuple(column.plain for column in columns)
        self.names = tuple(dict.fromkeys(column.name for column in columns))
        self._header = header
        self._columns = columns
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
        return self._with([replace(column, name=rename(column.plain)) for column in self._columns])

    def respelled(self, names: Mapping[str, str]) -> "Table":
        """As if the columns with these names had been headed by those."""
        return self._with(
            [
                replace(c, name=names[c.name], plain=names[c.name]) if c.name in names else c
                for c in self._columns
            ]
        )

    def take(self, kept: Iterable[bool]) -> "Table":
        """The rows under this mask. Each keeps its line."""
        mask = list(kept)
        columns = [
            replace(c, cells=_BETWEEN_CELLS.join(compress(c.cells.split(_BETWEEN_CELLS), mask)))
            for c in self._columns
        ]
        return self._with(columns, list(compress(self._lines, mask)))

    def _with(self, columns: list[_Column], lines: list[int] | None = None) -> "Table":
        rows = self._lines if lines is None else lines
        table = Table(self.path, self._header, columns, rows, self._row_word)
        table._used = set(self._used)
        return table

    def note_rows(self, rows: Iterable[int], cause: str, name: str | None = None) -> None:
        """One note for all `rows`, if there are any. `cause` speaks of the first, by its value."""
        if rows := [int(row) for row in rows]:
            note(f"{self.where(rows[0], name)}: {cause}{_also([self._lines[r] for r in rows])}.")

    def note_unused(self, harmless: str = "") -> None:
        """Name the columns of numbers that were never read, except counters of rows.

        `harmless` is a pattern for the plain names of others that cannot matter.
        """
        unused = [
            quoted(column.spelling)
            for column in self._columns
            if column.name not in self._used
            and not re.fullmatch(harmless, column.plain)
            and _is_data(column.cells)
        ]
        if unused:
            more = f" and {len(unused) - _MOST_NAMED} more" * (len(unused) > _MOST_NAMED)
            note(
                f"{self.where()}: not used: the numbers in {', '.join(unused[:_MOST_NAMED])}{more}."
            )

    def spelling(self, name: str) -> str:
        """The column's name as the file has it."""
        return self._column(name).spelling

    def unit_below(self, name: str) -> str:
        """What a row of units below the header says of this column, as a plain name, or ""."""
        return self._column(name).unit_below

    def require(self, names: Iterable[str]) -> None:
        """Refuse a table that lacks one of these columns."""
        if absent := [name for name in names if name not in self]:
            found = ", ".join(quoted(column.spelling) for column in self._columns[:20])
            raise InputError(f"{self.where()}: no column {', '.join(absent)}; found {found}")

    def is_blank(self, name: str) -> bool:
        """Whether the column is absent or has no value at all."""
        return name not in self or not self._column(name).cells.strip(_BETWEEN_CELLS + " \t")

    def text(self, name: str) -> list[str]:
        """The column's cells, without the spaces around them."""
        cells = [_unprotect(cell.strip()) for cell in self._cells(name)]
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
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            values = np.array([_float_or_nan(cell) for cell in cells])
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

    def numerals(self, name: str) -> list[str]:
        """The cells spelled as Python spells numbers, for digits that a float cannot hold."""
        # Python alone would read `1_0` as ten.
        cells = self._read(name).replace("−", "-").replace("_", "?")
        if "," in cells:
            self._refuse_thousands(name)
        return cells.replace(",", ".").split(_BETWEEN_CELLS)

    def _refuse_thousands(self, name: str) -> None:
        has_points = "." in self._column(name).cells
        has_decimal_commas = self._header.separator == ";" or any(
            _SURE_DECIMAL_COMMA.search(column.cells) for column in self._columns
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
        return self._read(name).split(_BETWEEN_CELLS)

    def _read(self, name: str) -> str:
        chosen = self._column(name)
        if name not in self._used:
            self._used.add(name)
            for other in self._columns:
                if other.name == name and other.cells != chosen.cells:
                    note(
                        f"{self.where()}: {quoted(other.spelling)} could also be {name}; "
                        f"{quoted(chosen.spelling)} is used."
                    )
        return chosen.cells

    def _column(self, name: str) -> _Column:
        self.require([name])
        matches = [column for column in self._columns if column.name == name]
        matches = [each for each in matches if each.plain == name] or matches
        if len(matches) > 1:
            first, second = (quoted(each.spelling) for each in matches[:2])
            raise InputError(
                f"{self.where()}: the columns {first} and {second} both mean {name}; "
                "remove or rename one"
            )
        return matches[0]


def read_table(
    path: TableSource,
    required: Collection[str] = (),
    *,
    rename: Callable[[str], str] = str,
    max_rows: int = MAX_ROWS,
    max_bytes: int = MAX_BYTES,
) -> Table:
    """Read a table with at least one row, as people and their programs save it.

    Args:
        path: A text file, a workbook or a DataFrame.
        required: Columns that it must have. Name some if you can: they tell the header from a
            title above it.
        rename: Maps each plain name (`header.plain_name`) to the name that you will ask for, which
            is how a column gets other spellings. `quantities.column_name` is one such function.
        max_rows: A longer table is refused.
        max_bytes: A larger file is refused unread.
    """
    if isinstance(path, str | os.PathLike):
        return parse_table(
            path, text_of(path, max_rows, max_bytes), required, rename=rename, max_rows=max_rows
        )
    if not hasattr(path, "to_csv"):
        raise InputError(f"expected a file's name or a DataFrame, found {quoted(path)}")
    frame = path.reset_index() if any(path.index.names) else path
    text = frame.to_csv(index=False, sep="\t", lineterminator="\n")
    table = parse_table("DataFrame", text, required, rename=rename, max_rows=max_rows)
    table._row_word, table._lines = "row", [line - 2 for line in table._lines]
    table._header = replace(table._header, line=0)
    return table


def text_of(path: PathLike, max_rows: int, max_bytes: int, sheet: str | None = None) -> str:
    if is_workbook(path):
        return sheet_as_text(path, sheet, max_rows, max_bytes)
    return read_text(path, max_bytes)


def table_of(
    path: PathLike,
    header: Sequence[str],
    rows: Mapping[int, Sequence[str]],
    rename: Callable[[str], str],
    row_word: str = "line",
) -> Table:
    """A table of cells that another reader has found. `rows` are by their line."""
    if not rows:
        raise InputError(f"{path}: it has no rows")
    for line, cells in rows.items():
        if len(cells) != len(header):
            raise InputError(
                f"{path}, {row_word} {line}: {len(cells)} values, where {len(header)} belong"
            )
    columns = [
        _Column(rename(plain_name(name)), name, "", _BETWEEN_CELLS.join(cells), plain_name(name))
        for name, cells in zip(header, zip(*rows.values(), strict=True), strict=True)
    ]
    return Table(path, Header(1, ";", list(header), 0), columns, list(rows), row_word)


def parse_table(
    path: PathLike,
    text: str,
    required: Collection[str] = (),
    *,
    rename: Callable[[str], str] = str,
    max_rows: int = MAX_ROWS,
    strict: bool = True,
) -> Table:
    """`read_table` of a text. Unless `strict`, `required` only helps to find the header."""
    too_long = InputError(f"{path}: more than the limit of {max_rows:,} rows")
    # Twice, because Windows programs can put an empty line after each row; and a spreadsheet can
    # export its whole grid of a million.
    if text.count("\n") > 2 * max_rows + 2**20:
        raise too_long
    lines = text.split("\n")
    del text
    header = find_header(path, lines, required, rename)

    line_numbers: list[int] = []
    pieces: list[list[str]] = [[] for _ in header.cells]
    units, rows = _split_off_units(_rows(path, lines, header), len(header.cells))
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        numbers, cells = zip(*batch, strict=True)
        line_numbers += numbers
        if len(line_numbers) > max_rows:
            raise too_long
        for piece, column in zip(pieces, zip(*cells, strict=True), strict=True):
            piece.append(_BETWEEN_CELLS.join(column))

    columns = [
        _Column(
            rename(name), _unprotect(spelling), plain_name(unit), _BETWEEN_CELLS.join(piece), name
        )
        for spelling, unit, piece in zip(header.cells, units, pieces, strict=True)
        if (name := plain_name(spelling))
    ]
    table = Table(path, header, columns, line_numbers)
    table.require(required if strict or not line_numbers else ())
    if not line_numbers:
        raise InputError(f"{table.where()}: there are no rows below this header")
    return table


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a UTF-8 CSV file, whole or not at all.

    Floats keep every digit, booleans are 0 and 1, None and NaN are empty cells. Text loses the
    spaces around it. If a spreadsheet would take it for a formula it gets a leading apostrophe,
    which `Table.text` removes.
    """
    with (
        replacing(path) as draft,
        draft.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        for row in chain([header], rows):
            file.write(",".join(map(_format, row)) + "\n")


_Row = tuple[int, list[str]]


def _rows(path: PathLike, lines: list[str], header: Header) -> Iterator[_Row]:
    """Each row of data with its line number, as wide as the header."""
    body = chain((line + "\n" for line in islice(lines, header.line, None)), [_END_OF_FILE])
    reader = csv.reader(body, delimiter=header.separator, skipinitialspace=True)
    width = len(header.cells)
    named = max(index + 1 for index, cell in enumerate(header.cells) if cell)
    line = header.line + 1
    commented: list[_Row] = []
    short: list[_Row] = []
    try:
        for cells in reader:
            if cells == [_END_OF_FILE]:
                break
            start, line = line, header.line + reader.line_num + 1
            if cells and cells[-1].endswith(_END_OF_FILE):
                raise InputError(f"{path}, line {start}: a quotation mark is never closed")
            if not "".join(cells).strip() or cells == header.cells:
                continue
            if cells[0][:1] == "#" and not (len(cells) == width and _HASH_CELL.fullmatch(cells[0])):
                if _is_commented_row(cells, header):
                    commented.append((start, cells))
                continue
            if len(cells) < named:
                short.append((start, cells))
            if len(cells) != width:
                cells = _to_width(cells, header, f"{path}, line {start}")
            yield start, cells
    except csv.Error:
        raise InputError(
            f"{path}, line {line}: a cell is longer than the limit of "
            f"{csv.field_size_limit():,} characters, or a quotation mark is never closed"
        ) from None
    for rows, cause in (
        (commented, "looks like data, but starts with # and is left out"),
        (short, f"has fewer cells than the header's {named}, and the last are taken as empty"),
    ):
        if rows:
            (first, cells), also = rows[0], _also([line for line, _ in rows])
            note(f"{path}, line {first}: {quoted(header.separator.join(cells))} {cause}{also}.")


def _is_commented_row(cells: list[str], header: Header) -> bool:
    filled = [bare for cell in cells if (bare := cell.strip("# "))]
    numbers = sum(map(is_number, filled))
    if header.separator == " ":  # Where any sentence has many cells.
        return len(filled) >= header.width and 2 * numbers > len(filled)
    return len(cells) >= header.width and numbers > 0


def _also(lines: list[int]) -> str:
    """The end of a note about the first of `lines`, which names the others."""
    others = lines[1:]
    if len(others) > 2 and lines[-1] - lines[0] == len(others):
        return f" (also lines {others[0]} to {others[-1]})"
    more = f" and {len(others) - _MOST_NAMED:,} more" * (len(others) > _MOST_NAMED)
    listed = ", ".join(map(str, others[:_MOST_NAMED]))
    return f" (also line{'s' * (len(others) > 1)} {listed}{more})" if others else ""


def _is_data(cells: str) -> bool:
    """Whether a column is mostly numbers, and more than a count of the rows."""
    filled = [bare for cell in cells.split(_BETWEEN_CELLS) if (bare := cell.strip())]
    sample = filled[:: len(filled) // 200 + 1]
    if 2 * sum(map(is_number, sample)) <= len(sample):
        return False
    counts = (map(str, range(first, first + len(filled))) for first in (0, 1))
    return not any(filled == list(count) for count in counts)


def _to_width(cells: list[str], header: Header, place: str) -> list[str]:
    width = len(header.cells)
    surplus = "".join(cells[width:]).strip()
    if surplus and not surplus.startswith("#"):
        hint = "; decimal commas need semicolons between the cells" * (header.separator == ",")
        raise InputError(f"{place}: {len(cells)} cells, but the header has {width}{hint}")
    return cells[:width] + [""] * (width - len(cells))


def _split_off_units(rows: Iterator[_Row], width: int) -> tuple[list[str], Iterator[_Row]]:
    first = list(islice(rows, 2))
    if len(first) == 2 and "ImportId" in first[1][1][0]:  # Qualtrics has three rows of headings.
        return [""] * width, rows
    first, rows = first[:1], chain(first[1:], rows)
    cells = [cell.strip() for _, row in first for cell in row]
    if cells and all(_UNIT.fullmatch(cell) for cell in cells if cell):
        return cells, rows
    return [""] * width, chain(first, rows)


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell.strip().removeprefix("'"))
    except ValueError:
        return math.nan


def _format(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, int | np.integer | np.bool_):
        return str(int(value))
    text = "" if value is None else str(value).strip()
    if _LOOKS_LIKE_FORMULA.match(text):
        text = f"'{text}"
    # Also around semicolons and tabs, where a spreadsheet of another locale would start a cell.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]', text) else text


def _unprotect(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _LOOKS_LIKE_FORMULA.match(cell) else cell
