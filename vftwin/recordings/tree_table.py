"""A table of `/tf`: a row for each transform, with its frame and its parent."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from vftwin._errors import InputError
from vftwin._files import quantities
from vftwin._files.quantities import POSITION, QUATERNION, column_name
from vftwin._files.table import BETWEEN_CELLS, Column, Table
from vftwin.recordings.choices import matching
from vftwin.recordings.tree import Link, choose_frame, follow, frame_name
from vftwin.recordings.validity import valid_rows

_POSE = (*POSITION, *QUATERNION)
_PLOTJUGGLER = re.compile(
    r"/?tf(?:_static)?/(\w+)/(\w+)/((?:translation|rotation)/[wxyz])", re.IGNORECASE
)
_LISTED = re.compile(r"(.*transforms\W?\d+\W+)(.*)", re.IGNORECASE)


def stacked(table: Table, wanted: str | None) -> Table:
    """A table that has its transforms side by side, with one below the other."""
    blocks: dict[str, dict[str, list[str]]] = defaultdict(dict)
    shared = []
    for column in table.columns:
        if match := _PLOTJUGGLER.fullmatch(column.spelling):
            frames = {"frame_id": [match[1]] * len(table), "child": [match[2]] * len(table)}
            blocks[f"{match[1]}/{match[2]}"] |= {match[3].lower(): column.split(), **frames}
        elif match := _LISTED.fullmatch(column.spelling):
            blocks[match[1]][match[2]] = column.split()
        elif column.name in ("t", "time", "timestamp"):
            shared.append(column)
        elif column.name == "x":
            return table  # A pose of its own comes before the frames.
    names = list(next(iter(blocks.values()), ()))
    if len(blocks) < 2 or not {"x", "child"} <= {Column.of(n, [], column_name).name for n in names}:
        return table
    children = {
        cell
        for block in blocks.values()
        for name in block
        if "child" in name
        for cell in block[name]
    }
    if wanted and not matching(children, wanted.partition("@")[0]):
        return table  # It names the columns.
    x = next(name for name in names if Column.of(name, [], column_name).name == "x")
    kept = [
        (row, block)
        for row in range(len(table))
        for block in blocks.values()
        if x in block and block[x][row].strip()
    ]
    columns = [
        Column.of(
            name, (block[name][row] if name in block else "" for row, block in kept), column_name
        )
        for name in names
    ]
    for column in shared:
        cells = column.split()
        columns.append(replace(column, cells=BETWEEN_CELLS.join(cells[row] for row, _ in kept)))
    return table.with_columns(columns, [table.line(row) for row, _ in kept]) if kept else table


def one_frame(table: Table, wanted: str | None) -> Table:
    """The valid rows of the frame that `wanted` means, followed to a fixed one."""
    children = np.array([frame_name(cell) for cell in table.text("child")])
    frames = [frame_name(cell) for cell in table.text("frame")] if "frame" in table else []
    names = {name: name for name in sorted(set(children.tolist()) - {""})}
    wanted = wanted and re.sub(r"^/?tf(_static)?:", "", wanted)
    child, reference = choose_frame(table.path, names, wanted)
    parents: dict[str, dict[str, None]] = defaultdict(dict)
    for name, frame in zip(children.tolist(), frames, strict=False):
        if name and frame:
            parents[name][frame] = None
    if not reference and not any(parent in parents for parent in parents.get(child, ())):
        return valid_rows(table.take(children == child))
    table.require(_POSE)
    parts: dict[str, Table] = {}

    def read(links: list[str]) -> dict[str, Link]:
        parts.update({name: table.take(children == name) for name in links})
        poses = {
            name: np.column_stack([part.floats(n) for n in _POSE]) for name, part in parts.items()
        }
        # A static transform holds at all times, whatever its stamp.
        moving = [name for name in links if len(np.unique(poses[name], axis=0)) > 1]
        parts.update({name: valid_rows(parts[name]) for name in moving})
        times = _common_times(table, {name: parts[name] for name in moving})
        return {
            name: Link(
                times.get(name, np.zeros(len(part))),
                np.column_stack([part.numbers(n) for n in _POSE]),
            )
            for name, part in parts.items()
        }

    found = follow(f"{table.path}, frame {child}", dict(parents), read, child, reference)
    part = parts[found.clock]
    part = part.take(np.isin(np.arange(len(part)), found.rows))
    cells = {
        name: list(map(repr, values))
        for name, values in zip(_POSE, found.poses.T.tolist(), strict=True)
    }
    cells |= {"frame": [found.frame] * len(part), "child": [child] * len(part)}
    return part.with_columns(
        [
            replace(each, cells=BETWEEN_CELLS.join(cells[each.name]))
            if each.name in cells
            else each
            for each in part.columns
        ]
    )


def _common_times(table: Table, parts: dict[str, Table]) -> dict[str, np.ndarray]:
    """Read together, since the times of each table are counted from its own first row."""
    if not parts:
        return {}
    columns = [
        replace(same[0], cells=BETWEEN_CELLS.join(each.cells for each in same))
        for same in zip(*(part.columns for part in parts.values()), strict=True)
    ]
    lines = [part.line(row) for part in parts.values() for row in range(len(part))]
    times = quantities.read_times(table.with_columns(columns, lines))
    if times is None:
        raise InputError(f"{table.where()}: its frames hang on one another, but it has no times")
    ends = np.cumsum([len(part) for part in parts.values()])
    split = dict(zip(parts, np.split(times, ends[:-1]), strict=True))
    for name, part in parts.items():
        for row in np.flatnonzero(np.diff(split[name]) < 0).tolist():
            raise InputError(f"{part.where(row + 1)}: the stamps of {name} step back")
    return split
