"""Other tools' pose files that are no ordinary tables, each turned into one."""

import re
from collections import defaultdict

from vftwin._errors import InputError
from vftwin._files.header import MAX_COLUMNS
from vftwin._files.quantities import column_name
from vftwin._files.table import Table
from vftwin._files.tables import check_cells, lines_of, parse_table
from vftwin._files.text import read_text
from vftwin._files.workbooks import is_workbook, sheet_as_text
from vftwin._types import PathLike
from vftwin.recordings import echoes, slicer, trackers
from vftwin.recordings.brackets import bracketed
from vftwin.recordings.pose_text import Layout, PoseText

_LINES_TO_A_MESSAGE = 20


def read_pose_table(
    path: PathLike, wanted: str | None, max_rows: int, max_bytes: int
) -> tuple[Table, str | None]:
    """Its names are those of `column_name`.

    `wanted` chooses among sheets, curves or tools. It is handed back if it has chosen nothing yet.
    """
    if is_workbook(path):
        content, is_wanted = sheet_as_text(path, wanted, max_rows, max_bytes)
        wanted = None if is_wanted else wanted
    else:
        content = trackers.sequence_header(path, max_bytes) or read_text(path, max_bytes)
    is_nested = re.search(r"(?m)^[\s-]*\"?\w+\"?:(?!\d)|^Seq_Frame", content[:10_000])
    lines = lines_of(path, content, max_rows, _LINES_TO_A_MESSAGE if is_nested else 2)
    text = PoseText(path, echoes.without_remarks(path, content, lines), wanted, max_rows)
    del content
    for layout in _LAYOUTS:
        if (table := layout(text)) is not None:
            return table, text.wanted
    return text.parsed(text.lines), wanted


def _foxglove(text: PoseText) -> Table | None:
    """Its plots have one value to a row."""
    if not text.header_line(["topic", "value"]) or text.header_line(["topic", "value", "x"]):
        return None
    content = "\n".join(text.lines)
    table = parse_table(text.path, content, ("topic", "value"), rename=column_name)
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
    if len(topics) > MAX_COLUMNS:
        raise InputError(f"{text.path}: more than the limit of {MAX_COLUMNS:,} topics")
    check_cells(text.path, len(samples), len(topics), len(content))
    rows = (
        (first_lines[time], [time, *(each.get(topic, "") for topic in topics)])
        for time, each in samples.items()
    )
    return text.table(["timestamp", *topics], rows)


_LAYOUTS: tuple[Layout, ...] = (
    slicer.markups,
    slicer.fiducials,
    slicer.control_points,
    trackers.sequence,
    trackers.ndi,
    echoes.nested,
    echoes.without_header,
    echoes.transforms,
    _foxglove,
    bracketed,
)
