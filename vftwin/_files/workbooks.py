"""A sheet of an Excel workbook, as the text that Excel would save of it."""

import csv
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from vftwin._errors import InputError
from vftwin._files.header import MAX_COLUMNS, MAX_PREAMBLE_LINES
from vftwin._files.notes import note
from vftwin._files.text import MEGABYTE, quoted
from vftwin._types import PathLike

# Each row counts up to its last cell, even if that is only formatted.
MAX_CELLS = 50_000_000

_MOST_UNPACKED = 10  # Times the limit on a text file. XML is that much longer.
_LARGEST_OTHER_PART = 20 * MEGABYTE
_MOST_EMPTY_ROWS = 2**20  # A sheet's whole grid.
_ROW = re.compile(rb"<(?:\w+:)?row[ />]")
_VALUE = re.compile(rb"[<:](?:v|is)[ />]")
_CELL = re.compile(rb"<(?:\w+:)?c[ />]")
_REFERENCE = re.compile(rb""" r=["']([A-Z]{1,3})\d""")


def is_workbook(path: PathLike) -> bool:
    try:
        if not (Path(path).is_file() and zipfile.is_zipfile(path)):
            return False
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def sheet_as_text(
    path: PathLike, wanted: str | None, max_rows: int, max_bytes: int
) -> tuple[str, bool]:
    """Tab-separated, with a line for each row; and whether `wanted` named that sheet.

    By default it is the first. The limits are checked on the sheet's XML, which is far quicker
    than reading its cells.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            _check_sizes(path, archive, max_bytes)
            sheets = _filled_sheets(archive)
            title, is_wanted = _chosen(path, list(sheets), wanted)
            filled = _count_rows(path, _rows_of(archive, sheets[title]), max_rows)

        import openpyxl

        with Path(path).open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles that it lacks.
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return _as_text(path, book[title], filled, max_rows, max_bytes), is_wanted
    except InputError:
        raise
    except Exception as error:  # Damage can fail anywhere in the library.
        raise InputError(f"{path}: cannot read this workbook ({error})") from error


def _too_large(path: PathLike, max_bytes: int) -> InputError:
    return InputError(f"{path}: unpacked, larger than the limit of {max_bytes / MEGABYTE:g} MB")


def _check_sizes(path: PathLike, archive: zipfile.ZipFile, max_bytes: int) -> None:
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED * max_bytes:
        raise _too_large(path, max_bytes)
    for member in archive.infolist():  # These are read whole, before any sheet.
        if re.search(r"(styles|workbook|Types\]|core|theme\d*)\.xml$|\.rels$", member.filename):
            if member.file_size > _LARGEST_OTHER_PART:
                raise _too_large(path, _LARGEST_OTHER_PART)
        elif "sharedstrings" in member.filename.lower() and member.file_size > max_bytes:
            raise _too_large(path, max_bytes)


def _filled_sheets(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each title, and the part of the archive that holds its sheet."""
    targets = {
        each.get("Id"): posixpath.join("/xl", each.attrib["Target"])
        for each in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if each.attrib["Type"].endswith("/worksheet")
    }
    parts = {
        sheet.attrib["name"]: posixpath.normpath(targets[value]).lstrip("/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in targets
    }
    return {
        title: part
        for title, part in parts.items()
        if any(map(_VALUE.search, _chunks(archive, part)))
    }


def _chosen(path: PathLike, titles: list[str], wanted: str | None) -> tuple[str, bool]:
    if not titles:
        raise InputError(f"{path}: the workbook is empty")
    for title in titles:
        if wanted is not None and title.casefold() == wanted.casefold():
            return title, True
    first, *others = titles
    if others:
        note(
            f"{path}: the sheet {quoted(first)} is read, and not {', '.join(map(quoted, others))}."
        )
    return first, False


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as file:
        while chunk := file.read(MEGABYTE):
            yield chunk


def _rows_of(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    for chunk in _chunks(archive, part):
        *rows, rest = _ROW.split(rest + chunk)
        yield from rows
        if len(rest) > _LARGEST_OTHER_PART:
            raise ValueError(f"a row is longer than {_LARGEST_OTHER_PART / MEGABYTE:g} MB")
    yield rest


def _count_rows(path: PathLike, rows: Iterator[bytes], max_rows: int) -> int:
    """How many may hold a value."""
    filled = cells = 0
    for count, row in enumerate(rows):
        filled += bool(_VALUE.search(row))
        last = _REFERENCE.match(row, max(row.rfind(b" r="), 0))
        cells += _column_number(last[1]) if last else len(_CELL.findall(row))
        if filled > max_rows + MAX_PREAMBLE_LINES + 1 or count > max_rows + _MOST_EMPTY_ROWS:
            raise InputError(f"{path}: more than the limit of {max_rows:,} rows")
        if cells > MAX_CELLS:
            raise InputError(
                f"{path}: the sheet spans more than the limit of {MAX_CELLS:,} cells. Those that "
                "are only formatted count too; delete the columns to the right of the table"
            )
    return filled


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _as_text(path: PathLike, sheet: Any, filled: int, max_rows: int, max_bytes: int) -> str:
    sheet.reset_dimensions()  # Some programs write wrong ones.
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > max_rows + _MOST_EMPTY_ROWS:
            raise InputError(f"{path}: more than the limit of {max_rows:,} rows")
        if row.count(None) == len(row):
            text.write("\n")
            continue
        if len(far := row[MAX_COLUMNS:]) > far.count(None):
            raise InputError(
                f"{path}, line {number}: more than the limit of {MAX_COLUMNS:,} columns"
            )
        cells = row[:MAX_COLUMNS]
        writer.writerow("" if cell is None else " ".join(str(cell).split()) for cell in cells)
        if text.tell() > max_bytes:
            raise _too_large(path, max_bytes)
        if not (filled := filled - 1):
            break  # Formatted rows can follow by the million.
    return text.getvalue()
