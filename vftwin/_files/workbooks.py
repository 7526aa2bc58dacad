"""A sheet of an Excel workbook, as the text that Excel would save of it."""

import csv
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from vftwin._errors import InputError
from vftwin._files.header import MAX_COLUMNS
from vftwin._files.notes import note
from vftwin._files.text import MEGABYTE, quoted
from vftwin._types import PathLike

_MOST_UNPACKED = 10  # Times the limit on a text file. XML is that much longer.


def is_workbook(path: PathLike) -> bool:
    try:
        if not (Path(path).is_file() and zipfile.is_zipfile(path)):
            return False
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def sheet_as_text(path: PathLike, wanted: str | None, max_rows: int, max_bytes: int) -> str:
    """Tab-separated, with a line for each row. `wanted` names the sheet; by default the first."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED * max_bytes:
            raise InputError(f"{path}: larger than the limit of {max_bytes / MEGABYTE:g} MB")
    try:
        with Path(path).open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles that it lacks.
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheet = _chosen(path, book, wanted)
            sheet.reset_dimensions()  # Some programs write wrong ones.
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for count, row in enumerate(sheet.iter_rows(values_only=True)):
                if count > max_rows + 2**20:
                    raise InputError(f"{path}: more than the limit of {max_rows:,} rows")
                cells = row[: MAX_COLUMNS + 1]
                writer.writerow("" if c is None else " ".join(str(c).split()) for c in cells)
    except InputError:
        raise
    except Exception as error:  # Damage can fail anywhere in the library.
        raise InputError(f"{path}: cannot read this workbook ({error})") from error
    return text.getvalue()


def _chosen(path: PathLike, book: Any, wanted: str | None) -> Any:
    filled = {
        sheet.title: sheet
        for sheet in book.worksheets
        if any(
            any(c is not None for c in row)
            for row in sheet.iter_rows(max_row=200, values_only=True)
        )
    }
    if not filled:
        raise InputError(f"{path}: the workbook is empty")
    for title, sheet in filled.items():
        if wanted is not None and title.casefold() == wanted.casefold():
            return sheet
    first, *others = filled
    if others:
        note(
            f"{path}: the sheet {quoted(first)} is read, and not {', '.join(map(quoted, others))}."
        )
    return filled[first]
