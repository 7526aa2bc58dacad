"""The text of a pose file, as the readers of other tools' layouts get it."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from vftwin._files.header import MAX_LINE_LENGTH, plain_name
from vftwin._files.quantities import POSITION, column_name
from vftwin._files.table import Table
from vftwin._files.tables import check_rows, parse_table, table_of
from vftwin._types import PathLike

Row: TypeAlias = tuple[int, Sequence[str]]
Layout: TypeAlias = Callable[["PoseText"], Table | None]

_TOP = 50


@dataclass
class PoseText:
    """A layout gives its table, or None if the text has another.

    Attributes:
        wanted: The user's choice among what the file holds, until a layout has made use of it.
    """

    path: PathLike
    lines: list[str]
    wanted: str | None
    max_rows: int

    @property
    def top(self) -> list[str]:
        """The lines that tell the layout."""
        return [line[:MAX_LINE_LENGTH] for line in self.lines[:_TOP]]

    def data(self, start: int = 0) -> Iterator[tuple[int, str]]:
        """With its number, each line after the first `start` that is no comment and not empty."""
        for number, line in enumerate(islice(self.lines, start, None), start + 1):
            if line.strip(" \t,;|") and line.lstrip(' "')[:1] != "#":
                yield number, line

    def check_length(self, start: int = 0) -> None:
        """For a layout with a line to each row, before it is parsed."""
        if len(self.lines) > self.max_rows:
            check_rows(self.path, sum(1 for _ in self.data(start)), self.max_rows)

    def header_line(self, names: Collection[str]) -> int:
        """The number of the first line that has all these plain names, or 0."""
        for number, line in enumerate(self.top, 1):
            if set(map(plain_name, cells_of(line))).issuperset(names):
                return number
        return 0

    def table(self, header: Sequence[str], rows: Iterable[Row], row_word: str = "line") -> Table:
        kept = list(islice(rows, self.max_rows + 1))
        check_rows(self.path, len(kept), self.max_rows)
        return table_of(self.path, header, kept, column_name, row_word)

    def parsed(self, lines: Iterable[str], names: Collection[str] = POSITION) -> Table:
        """These lines as an ordinary table. `names` help to find its header."""
        text = "\n".join(lines)
        return parse_table(
            self.path, text, names, rename=column_name, max_rows=self.max_rows, strict=False
        )


def separator_of(line: str) -> str:
    return next(
        (each for each in "\t;|" if line.count(each) * 2 >= max(line.count(","), 1)), None
    ) or ("," if re.search(r",\D|\D,|\.\d+,|,\d+[,.]", line) else " ")


def cells_of(line: str, separator: str | None = None) -> list[str]:
    separator = separator or separator_of(line)
    if '"' in line and len(line) <= MAX_LINE_LENGTH:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]
