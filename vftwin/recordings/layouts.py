"""Other tools' pose files that are no ordinary tables, each turned into one."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from vftwin._errors import InputError
from vftwin._files.header import is_number, plain_name
from vftwin._files.notes import note
from vftwin._files.quantities import POSITION, QUATERNION, column_name
from vftwin._files.table import Table
from vftwin._files.tables import parse_table, table_of, text_of
from vftwin._files.text import quoted
from vftwin._types import PathLike
from vftwin.recordings.choices import choose

_POSE = (*POSITION, *QUATERNION)
_YAML_LINE = re.compile(r"( *)(\w+): *(.*)")
_SLICER_FRAMES = {"0": "RAS", "1": "LPS", "RAS": "RAS", "LPS": "LPS"}


def read_pose_table(path: PathLike, wanted: str | None, max_rows: int, max_bytes: int) -> Table:
    """Its names are those of `column_name`. `wanted` chooses among sheets or curves."""
    text = text_of(path, max_rows, max_bytes, wanted)
    lines = text.split("\n")
    if len(lines) <= 20 * max_rows:
        for layout in _LAYOUTS:
            if (table := layout(path, lines, wanted)) is not None:
                return table
    return parse_table(path, text, POSITION, rename=column_name, max_rows=max_rows, strict=False)


def _table(path: PathLike, header: Sequence[str], rows: dict[int, list[str]]) -> Table:
    """`rows` are by their line."""
    return table_of(path, header, rows, column_name)


def _cells(line: str) -> list[str]:
    return [cell.strip().strip('"') for cell in line.split("," if "," in line else None)]


def _data_lines(lines: Sequence[str]) -> dict[int, str]:
    return {n: line for n, line in enumerate(lines, 1) if line.strip() and line.lstrip()[0] != "#"}


def _slicer_json(path: PathLike, lines: Sequence[str], wanted: str | None) -> Table | None:
    if not "".join(lines[:5]).lstrip().startswith("{") or '"markups"' not in "".join(lines[:20]):
        return None
    try:
        markups: list[Any] = json.loads("\n".join(lines))["markups"]
        curves = {
            f"{each.get('name', each['type'])} {n}": each for n, each in enumerate(markups, 1)
        }
        curve = curves[choose(path, curves, wanted, "markups")]
        unit = curve.get("coordinateUnits", "mm")
        header = [f"{axis}_{unit if isinstance(unit, str) else unit[0]}" for axis in POSITION]
        frame, rows = curve.get("coordinateSystem", "LPS"), {}
        for number, point in enumerate(curve["controlPoints"], 1):
            if point.get("positionStatus", "defined") == "defined":
                rows[number] = [*map(str, point["position"]), frame, str(point.get("label", ""))]
            else:
                note(f"{path}, control point {number}: it was never placed, and is left out.")
        if curve["type"] == "ClosedCurve":
            rows[max(rows) + 1] = next(iter(rows.values()))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: not a markups file of 3D Slicer ({quoted(error)})") from None
    return table_of(path, [*header, "frame", "label"], rows, column_name, "control point")


def _slicer_csv(path: PathLike, lines: Sequence[str], wanted: str | None) -> Table | None:
    top = "\n".join(lines[:10])
    if not re.search(r"#\s*Markups fiducial file", top, re.IGNORECASE):
        return None
    system = re.search(r"CoordinateSystem\s*=\s*(\w+)", top, re.IGNORECASE)
    frame = _SLICER_FRAMES.get(system[1].upper() if system else "RAS")
    if frame is None:
        raise InputError(
            f"{path}: its coordinates are neither LPS nor RAS; save it in one of those"
        )
    rows = {}
    for number, line in _data_lines(lines).items():
        cells = _cells(line) + [""] * 12
        rows[number] = [*cells[1:4], frame, cells[11]]
    return _table(path, ["x_mm", "y_mm", "z_mm", "frame", "label"], rows)


def _topic_echo(path: PathLike, lines: Sequence[str], wanted: str | None) -> Table | None:
    """`ros2 topic echo` and `rostopic echo`: nested keys, and `---` between the messages."""
    if not any(re.fullmatch(r"\s*(position|translation|point):\s*", line) for line in lines[:40]):
        return None
    messages: dict[int, dict[str, str]] = defaultdict(dict)
    start, parents = 0, list[tuple[int, str]]()
    for number, line in enumerate(lines, 1):
        if line.strip() == "---":
            start, parents = 0, []
        elif match := _YAML_LINE.fullmatch(line.expandtabs(2).rstrip()):
            indent, key, value = len(match[1]), match[2], match[3].strip("'\"")
            parents = [parent for parent in parents if parent[0] < indent]
            name = ".".join([*(parent for _, parent in parents), key])
            if not start or (value and name in messages[start]):
                start = number
            if value:
                messages[start][name] = value
            else:
                parents.append((indent, key))
    header = list(dict.fromkeys(name for message in messages.values() for name in message))
    rows = {
        line: [each.get(name, "") for name in header] for line, each in messages.items() if each
    }
    return _table(path, header, rows)


def _without_header(path: PathLike, lines: Sequence[str], wanted: str | None) -> Table | None:
    """`ros2 topic echo --csv` of a pose or a transform, and the TUM trajectory format."""
    first = next(iter(_data_lines(lines[:50]).values()), "")
    numeric = [is_number(cell) for cell in _cells(first)]
    if numeric[:2] + numeric[-7:] != [True] * 9:
        return None
    if len(numeric) in (10, 11) and not any(numeric[2:-7]):
        header = ["stamp_sec", "stamp_nanosec", *["frame", "child"][: len(numeric) - 9], *_POSE]
    elif len(numeric) == 8 and "," not in first and not _names_columns(lines):
        header = ["timestamp", *_POSE]
        note(f"{path}: it has no header, and is read as TUM's time, x y z, qx qy qz qw.")
    else:
        return None
    return _table(path, header, {n: _cells(line) for n, line in _data_lines(lines).items()})


def _names_columns(lines: Sequence[str]) -> bool:
    words = {
        column_name(plain_name(word)) for line in lines[:50] for word in _cells(line.lstrip("# "))
    }
    return words >= set(POSITION)


def _ndi(path: PathLike, lines: Sequence[str], wanted: str | None) -> Table | None:
    """NDI's trackers write millimetres, and the same block of columns for each tool."""
    tops = [[plain_name(cell) for cell in re.split("[,;\t]", line)] for line in lines[:20]]
    number = next(
        (n for n, top in enumerate(tops, 1) if {"tx", "ty", "tz", "state"} <= set(top)), 0
    )
    if not number:
        return None
    names = tops[number - 1]
    several, tool, header = names.count("tx") > 1, 0, []
    for name in names:
        tool += name.startswith("port")
        prefix = f"tool{tool}_" * (several and tool > 0)
        header.append(prefix + name + "_mm" * (name in ("tx", "ty", "tz")))
    separator = next(each for each in "\t;," if each in lines[number - 1])
    text = "\n".join([*lines[: number - 1], separator.join(header), *lines[number:]])
    return parse_table(path, text, POSITION, rename=column_name, strict=False)


def _foxglove(path: PathLike, lines: Sequence[str], wanted: str | None) -> Table | None:
    """Its plots have one value to a row."""
    headers = ({plain_name(cell) for cell in re.split("[,;\t|]", line)} for line in lines[:20])
    if not any({"topic", "value"} <= names and "x" not in names for names in headers):
        return None
    table = parse_table(path, "\n".join(lines), ("topic", "value"), rename=column_name)
    clock = next(
        (name for name in ("stamp", "receive_time", "elapsed_time") if not table.is_blank(name)),
        None,
    )
    if clock is None:
        raise InputError(f"{table.where()}: it has one value to a row, but no time to join them by")
    samples: dict[str, dict[str, str]] = defaultdict(dict)
    first_lines: dict[str, int] = {}
    for row, (time, topic, value) in enumerate(
        zip(*map(table.text, (clock, "topic", "value")), strict=True)
    ):
        samples[time][topic] = value
        first_lines.setdefault(time, table.line(row))
    topics = list(dict.fromkeys(table.text("topic")))
    rows = {
        first_lines[t]: [t, *(each.get(topic, "") for topic in topics)]
        for t, each in samples.items()
    }
    return _table(table.path, ["timestamp", *topics], rows)


_LAYOUTS: tuple[Callable[[PathLike, Sequence[str], str | None], Table | None], ...] = (
    _slicer_json,
    _slicer_csv,
    _topic_echo,
    _without_header,
    _ndi,
    _foxglove,
)
