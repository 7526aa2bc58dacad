"""Finds a table's header and separator below whatever stands at the top of the file."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from vftwin._errors import InputError
from vftwin._types import PathLike

MAX_PREAMBLE_LINES = 200
MAX_LINE_LENGTH = 100_000
MAX_COLUMNS = 2_000

_SEPARATORS = "\t;,|"
_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """A line that may be the header, split at its most plausible separator."""

    line: int
    separator: str
    cells: list[str]
    known: int

    @property
    def width(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def numbers(self) -> int:
        return sum(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def plain_name(spelling: str) -> str:
    """`Cut offset (mm)` is `cut_offset_mm`, and `field.pose.position.X` `field_pose_position_x`."""
    letters = unicodedata.normalize("NFKC", spelling).casefold().replace("°", " deg")
    return "_".join(re.findall(r"[^\W_]+", letters))


def find_header(
    path: PathLike, lines: Sequence[str], required: Collection[str], rename: Callable[[str], str]
) -> Header:
    """The line with most of the `required` names; failing that, the words above the numbers."""
    candidates = []
    for number, line in enumerate(lines[: MAX_PREAMBLE_LINES + 1], start=1):
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(
                f"{path}, line {number}: longer than the limit of {MAX_LINE_LENGTH:,} characters"
            )
        candidate = _split(number, line, required, rename)
        if len(candidate.cells) > MAX_COLUMNS:
            raise InputError(
                f"{path}, line {number}: more than the limit of {MAX_COLUMNS:,} columns"
            )
        if candidate.width:
            candidates.append(candidate)
    header = _by_names(candidates) or _by_shape(candidates)
    if header is not None:
        return _as_the_rows_are_separated(header, candidates)
    if lines and lines[0].lstrip().startswith("{"):
        raise InputError(f"{path}: expected a table, such as a CSV file, but this looks like JSON")
    example = f", such as {','.join(required)}" if required else ""
    raise InputError(
        f"{path}: found no header, so the meaning of the columns is unknown; "
        f"add a first line that names them{example}"
    )


def _as_the_rows_are_separated(header: Header, candidates: list[Header]) -> Header:
    """`numpy.savetxt` puts spaces between the numbers, whatever header it is given."""
    below = next((each for each in candidates if each.line > header.line and each.numbers), None)
    if below and below.numbers == below.width == header.width > 1:
        return replace(header, separator=below.separator)
    return header


def _split(
    number: int, line: str, required: Collection[str], rename: Callable[[str], str]
) -> Header:
    line = line.lstrip("# ").rstrip(" ")  # NumPy writes its header as a comment.
    options = []
    for separator in [each for each in _SEPARATORS if each in line] or " ":
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        cells = [cell.strip() for cell in row[: MAX_COLUMNS + 1]]
        names = {rename(plain_name(cell)) for cell in cells if not is_number(cell)}
        options.append(Header(number, separator, cells, len(names.intersection(required))))
    # In `0,5;1,5` the commas are the more numerous, but only the semicolon leaves all numbers.
    return max(options, key=lambda each: (each.known, each.numbers == each.width))


def _by_names(candidates: list[Header]) -> Header | None:
    most = max((each.known for each in candidates), default=0)
    header = None
    for candidate in candidates:
        if most and candidate.known == most:
            header = candidate  # Of a title that lists the columns and the header, the later one.
        elif header and candidate.numbers:
            break
    return header


def _by_shape(candidates: list[Header]) -> Header | None:
    if not candidates:
        return None
    widths = [each.width for each in candidates if each.numbers] or [candidates[-1].width]
    usual = max(set(widths), key=lambda width: (widths.count(width), width))
    separator = next(each for each in reversed(candidates) if each.width == usual).separator
    for candidate in candidates:
        if candidate.separator == separator and candidate.width >= usual:
            if not candidate.numbers and (separator != " " or candidate.width == usual):
                return candidate
            if candidate.numbers == candidate.width:
                break
    return None
