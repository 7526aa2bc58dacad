"""The files of a ROS 2 bag, which a long recording is split into."""

import re
from pathlib import Path

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.text import MEGABYTE, read_text
from vftwin.recordings.kinds import METADATA

_STORAGE_NAME = r".+\.(?:mcap|db3)(?:\.zstd)?"
# `0_cut_2026_12_01-10_00_00.mcap`, and in older versions `cut_0.mcap`.
_PART_NAMES = (
    re.compile(r"(?P<number>\d+)_(?P<bag>.*?)_?\d{4}(?:_\d\d){2}-\d\d(?:_\d\d){2}\..*"),
    re.compile(r"(?P<bag>.*)_(?P<number>\d+)\..*"),
)


def files_of(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file")
    if path.name == METADATA:
        path = path.parent
    if not path.is_dir():
        listed = _listed_in(path.parent)
        if path.name in listed and len(listed) > 1:
            note(f"{path}: this is one of {len(listed)} parts; name the folder to read them all.")
        return [path]
    listed = _listed_in(path)
    present = [each.name for each in path.iterdir() if re.fullmatch(_STORAGE_NAME, each.name)]
    names = [name for name in listed if name in present] or sorted(present, key=_by_number)
    if not names:
        raise InputError(
            f"{path}: this folder has no .mcap or .db3 file, so it is no ROS 2 bag; name a file"
        )
    if not listed:
        names = _one_recording(path, names)
    elif len(names) != len(listed) or len(names) != len(present):
        note(
            f"{path}: {METADATA} lists {', '.join(listed)}, but the folder has "
            f"{', '.join(sorted(present))}. Read: {', '.join(names)}."
        )
    return [path / name for name in names]


def _one_recording(folder: Path, names: list[str]) -> list[str]:
    """The parts of a bag that has no metadata."""
    # A crash while a part is being packed leaves it twice, and the packed one may be unfinished.
    names = [name for name in names if name.removesuffix(".zstd") not in set(names) - {name}]
    bags, numbers = zip(*map(_part_of, names), strict=True)
    if len(set(bags)) > 1 or len(set(numbers)) < len(numbers):
        raise InputError(f"{folder}: this folder has several bags; name one: {', '.join(names)}")
    gap = " A part between them is missing." * (max(numbers) - min(numbers) >= len(numbers))
    note(f"{folder}: there is no {METADATA}, as after a crash. Read: {', '.join(names)}.{gap}")
    return names


def _part_of(name: str) -> tuple[str, int]:
    """The bag that a file belongs to, and its number in it."""
    match = next(filter(None, (pattern.fullmatch(name) for pattern in _PART_NAMES)), None)
    return (match["bag"], int(match["number"])) if match else (name, 0)


def _listed_in(folder: Path) -> list[str]:
    """The files that a ROS 2 bag's metadata names. All else is taken from the files themselves."""
    try:
        text = read_text(folder / METADATA, 50 * MEGABYTE)
    except InputError:
        return []
    block = re.search(r"relative_file_paths:\s*((?:-.*\s*)+)", text)
    names = re.findall(rf"^\s*-\s*['\"]?({_STORAGE_NAME})", block[1] if block else "", re.MULTILINE)
    return [re.split(r"[/\\]", name)[-1] for name in names]


def _by_number(name: str) -> list[str]:
    return [part.zfill(12) for part in re.split(r"(\d+)", name)]
