"""Tables with a whole vector in one cell, as Unity, Python and NumPy print it: `(0.1, 0, 0.2)`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from vftwin._errors import InputError
from vftwin._files import missing
from vftwin._files.header import is_number, plain_name
from vftwin._files.quantities import POSITION, column_name, pose_part, split_unit
from vftwin._files.table import Column, Table
from vftwin._files.text import quoted
from vftwin.recordings.pose_text import PoseText

_VECTOR = re.compile(r"(?:array\()?[(\[{<]((?:[-+−\d.,; eE\t\"]|[nN]a[nN]){5,2000})[)\]}>]\)?")
_BETWEEN_ITEMS = "¦"  # Stands in for what would split the cell.


def bracketed(text: PoseText) -> Table | None:
    if not any(
        _BETWEEN_ITEMS in _VECTOR.sub(_joined, line) for line in text.top if line[:1] != "#"
    ):
        return None
    text.check_length(len(text.top))
    table = text.parsed(_VECTOR.sub(_joined, line) for line in text.lines)
    return table.with_columns([part for column in table.columns for part in _spread(table, column)])


def _joined(vector: re.Match[str]) -> str:
    # A spreadsheet has split the vector into cells, and may have put each in quotation marks.
    inner = vector[1].replace('"', "").replace("\t", " ").strip(" ,")
    # Where a space or a semicolon separates the items, a comma within one is a decimal mark.
    items = re.split(r" *; *|,? +" if re.search("[; ]", inner) else ",", inner)
    is_vector = len(items) > 2 and all(is_number(each) or each.lower() == "nan" for each in items)
    return _BETWEEN_ITEMS.join(items) if is_vector else vector[0]


def _spread(table: Table, column: Column) -> Iterator[Column]:
    cells = [cell.strip() for cell in column.split()] if _BETWEEN_ITEMS in column.cells else []
    size = next((cell.count(_BETWEEN_ITEMS) + 1 for cell in cells if _BETWEEN_ITEMS in cell), 0)
    if not (names := _item_names(column.spelling, size)):
        yield replace(column, cells=column.cells.replace(_BETWEEN_ITEMS, " "))
        return
    vectors = [
        [""] * size if cell.lower() in missing.WORDS else cell.split(_BETWEEN_ITEMS)
        for cell in cells
    ]
    for row, items in enumerate(vectors):
        if len(items) != size and "x" in table:  # A remark beside an ordinary pose.
            yield column
            return
        if len(items) != size:
            raise InputError(
                f"{table.where(row)}, column {column.spelling}: expected {size} numbers in "
                f"brackets, found {quoted(', '.join(items))}"
            )
    for name, parts in zip(names, zip(*vectors, strict=True), strict=True):
        yield replace(Column.of(name, parts, column_name), unit_below=column.unit_below)


def _item_names(spelling: str, size: int) -> list[str]:
    """`TipPosition (mm)` has `tip_position_x_mm`, and so on. None for a vector that is no pose."""
    stem, unit = split_unit(plain_name(re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])", " ", spelling)))
    order = re.search(r"_(wxyz|xyzw|xyz|rpy)$", stem)
    stem = stem[: order.start()] if order else stem
    if size == 4 and order and len(order[1]) == 4:
        return [f"{stem}_{axis}" for axis in order[1]]
    items = [f"item_{index}" for index in range(size)]
    if size in (3, 4) and (pose_part(f"{stem}_item_0") or (order and order[1] == "rpy")):
        names = [
            f"{stem}_{item}" if pose_part(f"{stem}_item_0") else f"rpy_{item}" for item in items
        ]
    elif size == 3:
        names = [f"{stem}_{axis}" for axis in POSITION]
    elif size in (6, 7) and "pose" in stem:
        return [f"{stem}_{axis}_{unit}" for axis in POSITION] + [
            f"{stem}_rotation_{item}" for item in items[: size - 3]
        ]
    else:
        return []
    return [f"{name}_{unit}".rstrip("_") for name in names]
