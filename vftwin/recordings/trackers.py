"""Optical and magnetic trackers: NDI's own tables, and the PLUS toolkit's sequence files."""

import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from vftwin._errors import InputError
from vftwin._files.header import plain_name
from vftwin._files.table import Table
from vftwin._files.tables import check_rows
from vftwin._files.text import MEGABYTE
from vftwin._types import PathLike
from vftwin.recordings.choices import choose, matching
from vftwin.recordings.pose_text import PoseText, Row, cells_of, separator_of

_SEQUENCE_STARTS = (b"ObjectType", b"NRRD0")
_FIELD = re.compile(r"Seq_Frame(\d+)_(\w+) *:?= *(.*)")
_MATRIX = [f"m{row}{column}" + "_mm" * (column == 3) for row in "012" for column in range(4)]
_OF_THE_TRACKER = ("frame", "face")


def ndi(text: PoseText) -> Table | None:
    """In millimetres, with a block of columns for each tool, and in it one for each marker."""
    if not (number := text.header_line(["tx", "ty", "tz", "state"])):
        return None
    separator = separator_of(text.lines[number - 1])
    spellings = cells_of(text.lines[number - 1], separator)
    starts = _ports(spellings) or [0]
    tools = {
        f"tool{count + 1}" + (f" ({name})" if (name := _tool_name(spellings[start])) else ""): count
        for count, start in enumerate(starts)
    }
    tool = 0
    if len(tools) > 1 or matching(tools, text.wanted or "?"):
        tool, text.wanted = tools[choose(text.path, tools, text.wanted, "poses")], None
    start, end = list(pairwise([*starts, len(spellings)]))[tool]
    names = [plain_name(spelling) for spelling in spellings[start:end]]
    own = [
        index
        for index, name in enumerate(
            names[: names.index("markers") if "markers" in names else None]
        )
        if name not in (*names[:index], *_OF_THE_TRACKER) and not name.startswith("port")
    ]
    before = list(range(starts[0]))  # What the tools share, such as a time.
    header = [spellings[index] for index in before] + [
        spellings[start + index] + " (mm)" * (names[index] in ("tx", "ty", "tz")) for index in own
    ]
    text.check_length(number)
    lines = [""] * len(text.lines)
    lines[number - 1] = "\t".join(header)
    for row, line in text.data(number):
        cells = cells_of(line, separator)
        # A row has only the markers that were seen, so its blocks can start elsewhere.
        first = ports[tool] if len(ports := _ports(cells)) == len(starts) else start
        kept = [*before, *(first + index for index in own)]
        lines[row - 1] = "\t".join(cells[index] for index in kept if index < len(cells))
    return text.parsed(lines)


def _ports(cells: list[str]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell[:4].lower() == "port"]


def _tool_name(port: str) -> str:
    return port.partition(":")[2].partition("s/n")[0].strip()


def sequence_header(path: PathLike, max_bytes: int) -> str | None:
    """The text of a MetaImage or NRRD file, without the pictures that can follow it."""
    try:
        if not Path(path).is_file():  # A pipe can be read only once.
            return None
        with Path(path).open("rb") as file:
            if not (start := file.read(16)).startswith(_SEQUENCE_STARTS):
                return None
            data = start + file.read(max_bytes)
    except OSError:
        return None  # The next reader names the cause.
    end = re.search(rb"\n\r?\n" if start.startswith(b"NRRD") else rb"\nElementDataFile", data)
    if not end and len(data) > max_bytes:
        raise InputError(
            f"{path}: its header is larger than the limit of {max_bytes / MEGABYTE:g} MB"
        )
    header = data[: end.start() if end else None].decode(errors="replace")
    if "Seq_Frame" not in header:
        raise InputError(f"{path}: this is an image, and no PLUS sequence with tracked poses")
    return "\n".join(header.replace("\0", "").splitlines())


def _frame_count(lines: list[str]) -> int:
    return len({line[: line.find("_", 4)] for line in lines if line.startswith("Seq_Frame")})


def sequence(text: PoseText) -> Table | None:
    """Each frame has 4×4 matrices in millimetres, named as in `StylusToReferenceTransform`."""
    if not any(line.startswith("Seq_Frame") for line in text.lines[:500]):
        return None
    check_rows(text.path, _frame_count(text.lines), text.max_rows)
    frames: dict[int, dict[str, tuple[int, str]]] = defaultdict(dict)
    for number, line in enumerate(text.lines, 1):
        if match := _FIELD.match(line):
            frames[int(match[1][:18])][match[2]] = number, match[3].strip()
    fields = dict.fromkeys(field for frame in frames.values() for field in frame)
    names = [field.removesuffix("Transform") for field in fields if field.endswith("Transform")]
    if not names:
        raise InputError(f"{text.path}: this PLUS sequence has no transform")
    part = (text.wanted or "").lower().removesuffix("transform")
    found = [name for name in names if name.lower() == part]
    found = found or [name for name in names if part in name.lower()]
    name = choose(text.path, found or names, None if found else text.wanted, "transforms")
    text.wanted, parent = None, re.split(r"(?<=.)To(?=[A-Z0-9])", name)[1:][-1:] or [""]
    rows = list[Row]()
    for _, frame in sorted(frames.items()):
        if f"{name}Transform" in frame:
            number, matrix = frame[f"{name}Transform"]
            _, status = frame.get(f"{name}TransformStatus", (0, "OK"))
            _, time = frame.get("Timestamp", (0, ""))
            if len(values := matrix.split()) != 16:
                raise InputError(
                    f"{text.path}, line {number}: expected 16 numbers, found {len(values)}"
                )
            rows.append((number, [time, status, *parent, *values[:12]]))
    return text.table(["header.stamp", "state", "frame", *_MATRIX], rows)
