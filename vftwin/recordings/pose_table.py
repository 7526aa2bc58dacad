"""One arm's poses from a table that may hold several arms, topics or tools."""

import re
from collections import defaultdict

import numpy as np

from vftwin._errors import InputError
from vftwin._files import quantities
from vftwin._files.clocks import clock_column, read_clock
from vftwin._files.notes import note
from vftwin._files.quantities import POSITION, column_name, pose_part
from vftwin._files.table import Table
from vftwin._files.text import quoted
from vftwin._spelling import option
from vftwin._types import Array
from vftwin.recordings.choices import Choices, choose, matching
from vftwin.recordings.motion import Motion
from vftwin.recordings.orientations import read_orientations
from vftwin.recordings.tree_table import one_frame, stacked
from vftwin.recordings.validity import valid_rows

_COMMANDED = re.compile(r"set_?point|goal|command|cmd|desired|target|servo|ref")
_ARM = re.compile(r"psm|mtm|ecm|left|right|master|slave|\d")
_SOURCE_COLUMNS = ("topic", "arm", "port", "tool", "tool_name", "tool_id", "sensor_id", "device")
_OF_A_TOPIC = ("stamp", "stamp_sec", "stamp_nanosec", "frame", "child")


def one_arm(table: Table, wanted: str | None, is_asked: bool = True) -> Table:
    """The table with the short names on one pose's columns only, and the rows that have it.

    Args:
        is_asked: Whether `wanted` is the user's own choice.
    """
    table = _translation_named(stacked(table, wanted))
    groups: dict[str, set[str]] = defaultdict(set)
    for plain in table.plain_names:
        if part := pose_part(plain):
            groups[part[0]].add(part[1])
    placed = [group for group, names in groups.items() if names >= set(POSITION)]
    if not placed:
        table.require(POSITION)
    chosen = _chosen_group(table, placed, wanted) if placed else None
    turned = [g for g, names in groups.items() if g not in placed and names - set(POSITION)]
    partner = chosen
    if chosen is not None and groups[chosen] <= set(POSITION) and len(turned) == 1:
        partner = None if _ARM.search(chosen) and _ARM.search(turned[0]) else turned[0]
        if chosen and partner:
            note(
                f"{table.where()}: the position of {chosen} goes with the orientation of {partner}."
            )
    shared = [
        name for name in _OF_A_TOPIC if sum(column_name(p) == name for p in table.plain_names) > 1
    ]

    def rename(plain: str) -> str:
        name, part = column_name(plain), pose_part(plain)
        if re.search(r"(^|_)t[xyz]$", plain) and f"{plain[:-2]}f{plain[-1]}" in table.plain_names:
            return plain  # Beside fx, tx is a torque.
        if chosen is not None and part:
            is_own = part[0] == (chosen if name in POSITION else partner)
            return name if is_own else plain
        if chosen and name in shared:
            return name if chosen in plain else plain
        return name if name in table or plain not in table else plain

    narrowed = table.renamed(rename)
    if wanted and (len(placed) > 1 or matching(placed, wanted)):
        wanted = wanted if _names_a_source(narrowed, wanted) else None
    children = set(narrowed.text("child")) - {""} if "child" in narrowed else ()
    if len(children) > 1 or (children and "@" in (wanted or "")):
        return one_frame(narrowed, wanted)
    if wanted and is_asked and not _names_a_source(narrowed, wanted):
        flag = option("--topic", "topic=")
        note(f"{table.path}: {flag} {quoted(wanted)} is not used, since it names nothing here.")
    return valid_rows(_one_source(narrowed, wanted), chosen or "")


def motion_of(table: Table, choices: Choices, largest: float, times: Array | None) -> Motion:
    """The poses of a table from `one_arm`. Without a unit, none may exceed `largest` metres."""
    labels = next((name for name in ("landmark", "label", "name") if name in table), None)
    return Motion(
        str(table.path),
        quantities.read_positions(table, largest, choices.unit),
        read_orientations(table, choices.orientation),
        times,
        table.where,
        _frame(table),
        None if labels is None else tuple(table.text(labels)),
    )


def times_of(table: Table) -> tuple[Array | None, str | None]:
    """A recording's times and their column. A clock's readings do if it has no seconds."""
    name, clock = quantities.time_column(table), clock_column(table)
    if clock and name in (None, clock):
        return read_clock(table, clock), clock
    return quantities.read_times(table), name


def _translation_named(table: Table) -> Table:
    """Numbered columns as MATLAB writes them, and the last column of a homogeneous matrix."""
    if "x" in table:
        return table
    for names in (
        *([f"{stem}{first + k}" for k in range(3)] for stem in ("position",) for first in (0, 1)),
        ["r03", "r13", "r23"],
        ["r14", "r24", "r34"],
    ):
        beyond = f"position{int(names[-1][-1]) + 1}"  # More than three are joints.
        if all(name in table for name in names) and (names[0][0] == "r" or beyond not in table):
            return table.respelled(dict(zip(names, POSITION, strict=True)))
    return table


def _chosen_group(table: Table, groups: list[str], wanted: str | None) -> str:
    if len(groups) == 1:
        return groups[0]
    if wanted is None and "" in groups:
        return ""
    asked = groups if wanted is None else matching(groups, wanted)
    measured = [group for group in asked if not _COMMANDED.search(group)]
    if len(asked) > 1 and len(measured) == 1:
        others = ", ".join(group for group in asked if group not in measured)
        note(f"{table.where()}: the pose of {measured[0]} is used, and not that of {others}.")
        return measured[0]
    return choose(table.path, groups, wanted, "poses")


def _names_a_source(table: Table, wanted: str) -> bool:
    names = filter(table.__contains__, (*_SOURCE_COLUMNS, "child"))
    return any(matching(set(table.text(name)), wanted.partition("@")[0]) for name in names)


def _one_source(table: Table, wanted: str | None) -> Table:
    """Rows of several arms that take turns."""
    for name in filter(table.__contains__, _SOURCE_COLUMNS):
        labels = np.array(table.text(name))
        sources = list(dict.fromkeys(labels.tolist()))
        take_turns = np.count_nonzero(labels[1:] != labels[:-1]) >= len(sources) + 1
        if len(sources) > 1 and (take_turns or (wanted and matching(sources, wanted))):
            return table.take(labels == choose(table.path, sources, wanted, f"values of {name}"))
        if len(sources) > 1:
            note(
                f"{table.where(name=name)}: all rows are used, of {', '.join(sources[:10])} alike."
            )
    return table


def _frame(table: Table) -> str | None:
    names = table.text("frame") if "frame" in table else []
    if len(names) > 2 and all(name.isdigit() for name in names) and len(set(names)) > 2:
        return None  # A camera's or a tracker's count of frames.
    frame = None
    for row, name in enumerate(names):
        if name and frame and name != frame:
            raise InputError(
                f"{table.where(row, 'frame')}: all poses must be in one frame, but {quoted(name)} "
                f"follows {quoted(frame)}; if this column means something else, rename it"
            )
        frame = frame or name
    return frame or None


def stretch_of(table: Table, choices: Choices) -> np.ndarray:
    """Which rows lie between the chosen start and end."""
    flags = option("--start and --end", "start and end")
    times, _ = times_of(table)
    if times is None:
        raise InputError(f"{table.path}: {flags} need times, and it has none")
    times = times - times[0]
    kept = (times >= (choices.start or 0)) & (times <= (choices.end or np.inf))
    if not kept.any():
        raise InputError(f"{table.path}: no row between {flags}; it lasts {times.max():.2f} s")
    return kept
