"""3D Slicer's three files of control points. They are in millimetres, in LPS or RAS axes."""

import json
import re
from dataclasses import replace
from typing import Any

from vftwin._errors import InputError
from vftwin._files.header import plain_name
from vftwin._files.notes import note
from vftwin._files.quantities import POSITION, column_name
from vftwin._files.table import Column, Table
from vftwin._files.tables import check_rows
from vftwin._files.text import quoted
from vftwin.recordings.choices import choose
from vftwin.recordings.pose_text import PoseText, Row, cells_of, separator_of

_FRAMES = {"0": "RAS", "1": "LPS", "RAS": "RAS", "LPS": "LPS"}
_COLUMNS = "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID"
# Slicer 5 adds a status that its header does not name: 0 undefined, 1 preview, 2 placed, 3 skipped.
_STATUS, _NOT_PLACED = 14, ("0", "1", "3")
_NEVER_PLACED = "was never placed, and is left out"
_DISPLAY = ("selected", "visible", "locked")


def markups(text: PoseText) -> Table | None:
    """`.mrk.json`"""
    top = "".join(text.top)
    if not top.lstrip().startswith("{") or '"markups"' not in top:
        return None
    path, rows = text.path, list[Row]()
    content = "\n".join(text.lines)
    check_rows(path, content.count('"position"'), text.max_rows)
    try:
        listed: list[Any] = json.loads(content)["markups"]
        curves = {f"{each.get('name', each['type'])} {n}": each for n, each in enumerate(listed, 1)}
        curve, text.wanted = curves[choose(path, curves, text.wanted, "markups")], None
        unit = curve.get("coordinateUnits", "mm")
        header = [f"{axis}_{unit if isinstance(unit, str) else unit[0]}" for axis in POSITION]
        frame = curve.get("coordinateSystem", "LPS")
        for number, point in enumerate(curve["controlPoints"], 1):
            if point.get("positionStatus", "defined") == "defined":
                label = str(point.get("label", ""))
                rows.append((number, [*map(str, point["position"]), frame, label]))
            else:
                note(f"{path}, control point {number}: it {_NEVER_PLACED}.")
        if curve["type"] == "ClosedCurve" and rows:
            rows.append((rows[-1][0] + 1, rows[0][1]))
        return text.table([*header, "frame", "label"], rows, "control point")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: not a markups file of 3D Slicer ({quoted(error)})") from None


def fiducials(text: PoseText) -> Table | None:
    """`.fcsv`"""
    top = "\n".join(text.top)
    if not re.search(r"#\s*(Markups fiducial|Fiducial List) file", top, re.IGNORECASE):
        return None
    system = re.search(r"CoordinateSystem\s*=\s*(\w+)", top, re.IGNORECASE)
    frame = _FRAMES.get(system[1].upper() if system else "RAS")
    if frame is None:
        raise InputError(
            f"{text.path}: its coordinates are neither LPS nor RAS; save it in one of those"
        )
    stated = re.search(r"#\s*columns\s*=(.*\bx\b.*\by\b.*\bz\b.*)", top, re.IGNORECASE)
    names = re.findall(r"\w+", (stated[1] if stated else _COLUMNS).lower())
    used = [names.index(name) if name in names else -1 for name in (*POSITION, "label")]
    text.check_length()
    rows, separator = list[Row](), None
    for number, line in text.data():
        separator = separator or separator_of(line)
        cells = cells_of(line, separator) + [""] * (len(names) + _STATUS)
        if cells[_STATUS] in _NOT_PLACED:
            note(f"{text.path}, line {number}: {quoted(cells[used[-1]])} {_NEVER_PLACED}.")
        else:
            rows.append((number, [*(cells[index] for index in used), frame]))
    return text.table(["x_mm", "y_mm", "z_mm", "label", "frame"], rows)


def control_points(text: PoseText) -> Table | None:
    """The exported table, whose columns are named after the axes."""
    for frame, unit in ((frame, unit) for frame in ("lps", "ras") for unit in ("", "_mm")):
        names = [axis + unit for axis in frame]
        if text.header_line(names):
            table = text.parsed(text.lines, names)
            return table if "x" in table else _in_axes(table, names, frame.upper())
    return None


def _in_axes(table: Table, names: list[str], frame: str) -> Table:
    table.require(names)
    axes = {name: f"{axis}_mm" for name, axis in zip(names, POSITION, strict=True)}
    columns = [
        replace(
            column,
            name=column_name(axes[column.name]),
            plain=plain_name(axes[column.name]),
            unit_below=column.unit_below or "mm",
        )
        if column.name in axes
        else column
        for column in table.columns
        if column.name not in _DISPLAY
    ]
    return table.with_columns([*columns, Column.of("frame", [frame] * len(table), str)])
