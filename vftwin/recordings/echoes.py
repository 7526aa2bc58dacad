"""What `ros2 topic echo` and `rostopic echo` print, saved to a file."""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter

from vftwin._errors import InputError
from vftwin._files.header import MAX_COLUMNS, is_number, plain_name
from vftwin._files.notes import note
from vftwin._files.quantities import POSITION, QUATERNION, column_name
from vftwin._files.table import Table, also_on
from vftwin._files.tables import check_cells, check_rows
from vftwin._files.text import quoted
from vftwin._types import PathLike
from vftwin.recordings.pose_text import PoseText, Row, cells_of, separator_of

_POSE = (*POSITION, *QUATERNION)
_STAMP = ("stamp_sec", "stamp_nanosec")
_TRANSFORM = (*_STAMP, "frame", "child", *_POSE)
# A stamped point, pose and transform, by the count of their cells.
_MESSAGES = {6: (*_STAMP, "frame", *POSITION), 10: (*_STAMP, "frame", *_POSE), 11: _TRANSFORM}
_YAML_LINE = re.compile(r"([ -]*)(\w+): *(.*)")
_LOST = "A message was lost"
_REMARKS = (_LOST, "total count", "WARNING:", "[WARN", "[INFO]", "Could not determine the", "^C")


def without_remarks(path: PathLike, content: str, lines: list[str]) -> list[str]:
    """The tools print their own remarks among the messages. Each leaves an empty line."""
    if not any(remark in content for remark in _REMARKS):
        return lines
    lost, others = list[int](), list[int]()
    for number, line in enumerate(lines, 1):
        if (bare := line.lstrip(' \t,;"')).startswith(_REMARKS):
            if bare.startswith(_LOST):
                lost.append(number)
            elif not bare.startswith(("total count", "^C")):
                others.append(number)
            # Ctrl-C leaves its mark in front of the next line.
            lines[number - 1] = bare[2:] if bare.startswith("^C") else ""
    if lost:
        note(f"{path}, line {lost[0]}: ROS lost a message here, which leaves a gap{also_on(lost)}.")
    if others:
        note(f"{path}, line {others[0]}: a remark of ROS's is left out{also_on(others)}.")
    return lines


def nested(text: PoseText) -> Table | None:
    """Indented keys, and `---` between the messages. Each transform of a list is a row."""
    if not any(re.fullmatch(r"\s*(position|translation|point):\s*", line) for line in text.top):
        return None
    check_rows(text.path, text.lines.count("---") - 1, text.max_rows)
    messages: list[tuple[int, dict[str, str]]] = []
    names: dict[str, None] = {}
    is_open, parents = False, list[tuple[int, str]]()
    for number, line in enumerate(text.lines, 1):
        if line.strip() == "---":
            is_open, parents = False, []
        elif match := _YAML_LINE.fullmatch(line.expandtabs(2).rstrip()):
            indent, key, value = len(match[1]), match[2], match[3].strip("'\"")
            parents = [parent for parent in parents if parent[0] < indent]
            name = ".".join([*(parent for _, parent in parents), key])
            if not is_open or (value and name in messages[-1][1]):
                is_open = True
                messages.append((number, {}))
                check_rows(text.path, len(messages) - 1, text.max_rows)
            if not value:
                parents.append((indent, key))
            elif value != "[]":
                messages[-1][1][name], names[name] = value, None
                if len(names) > MAX_COLUMNS:
                    raise InputError(f"{text.path}: more than the limit of {MAX_COLUMNS:,} keys")
    if is_open and len(messages) > 1 and messages[-1][1].keys() < messages[-2][1].keys():
        _note_cut_off(text, messages.pop()[0])
    check_cells(text.path, len(messages), len(names), len(text.lines))
    rows = ((line, [each.get(name, "") for name in names]) for line, each in messages if each)
    return text.table(list(names), rows)


def without_header(text: PoseText) -> Table | None:
    """`ros2 topic echo --csv`, and the TUM trajectory format."""
    number, first = next(text.data(), (0, ""))
    separator = separator_of(first)
    cells = cells_of(first[:10_000] if number <= len(text.top) else "", separator)
    numeric = [is_number(cell) for cell in _filled(cells)]
    is_tree = numeric[:11] == [True] * 2 + [False] * 2 + [True] * 7
    header = _TRANSFORM if is_tree else _MESSAGES.get(len(numeric), ())
    if not header or numeric[: len(header)] != [n not in ("frame", "child") for n in header]:
        if numeric != [True] * 8 or separator == "," or _names_columns(text.top):
            return None
        header = ("timestamp", *_POSE)
        note(f"{text.path}: it has no header, and is read as TUM's time, x y z, qx qy qz qw.")
    text.check_length()
    return text.table(header, _blocks(text, 0, separator, 0, len(header), is_tree))


def transforms(text: PoseText) -> Table | None:
    """`rostopic echo -p /tf`. Its header is that of the first message, and others can be longer."""
    if not (number := text.header_line(["field_transforms0_child_frame_id"])):
        return None
    separator = separator_of(text.lines[number - 1])
    spellings = cells_of(text.lines[number - 1], separator)
    own = [index for index, each in enumerate(spellings) if "transforms0" in plain_name(each)]
    if own != list(range(own[0], own[-1] + 1)) or any(
        "transforms" not in plain_name(each) for each in _filled(spellings[own[0] :])
    ):
        return None
    text.check_length(number)
    rows = _blocks(text, number, separator, own[0], len(own), True)
    if block := re.fullmatch(r"(?:field_)?transforms(\d{1,4})", plain_name(text.wanted or "")):
        text.wanted, place = None, int(block[1])
        by_line = groupby(rows, itemgetter(0))
        rows = (row for _, each in by_line for row in islice(each, place, place + 1))
    return text.table(spellings[: own[-1] + 1], rows)


def _blocks(
    text: PoseText, start: int, separator: str, shared: int, size: int, repeats: bool
) -> Iterator[Row]:
    """A row for each `size` cells of a line, after those that are `shared` between them."""
    last = next(n for n in range(len(text.lines), 0, -1) if text.lines[n - 1].strip())
    for number, line in text.data(start):
        cells = _filled(cells_of(line, separator))
        count, rest = divmod(len(cells) - shared, size)
        if "transforms0" in line:  # The header of a second echo, such as that of /tf_static.
            continue
        if rest and number == last and (repeats or not count):
            _note_cut_off(text, number)
        elif repeats and not rest:
            for first in range(shared, len(cells), size):
                yield number, [*cells[:shared], *cells[first : first + size]]
        else:
            yield number, cells


def _filled(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _note_cut_off(text: PoseText, number: int) -> None:
    found = quoted(text.lines[number - 1])
    note(f"{text.path}, line {number}: the last message, {found}, is cut off and is left out.")


def _names_columns(lines: list[str]) -> bool:
    words = (word for line in lines for word in islice(cells_of(line.lstrip("# ")), MAX_COLUMNS))
    return {column_name(plain_name(word)) for word in words} >= set(POSITION)
