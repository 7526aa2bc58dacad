"""The files that a user names as outputs: each may be replaced, unless it is an input."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeAlias

from vftwin._errors import InputError
from vftwin._files.writing import is_same_file
from vftwin._types import PathLike

# By what a message calls each: "--plot", or "the via points". None is one that was not given.
Named: TypeAlias = Mapping[str, PathLike | None]

_BAG_METADATA = "metadata.yaml"
_PART_OF_A_BAG = re.compile(r"metadata\.yaml|.*\.(mcap|db3)(\.zstd|-wal|-shm)?", re.IGNORECASE)


def check_outputs(outputs: Named, inputs: Named) -> None:
    """Refuse an output that is an input or another output, or that cannot be written.

    Call it before the work. It creates nothing.
    """
    earlier = dict(inputs)
    for flag, path in outputs.items():
        if path is None:
            continue
        if what := input_at(path, earlier):
            raise InputError(f"{flag} {path} would overwrite {what}; choose another name")
        target = Path(os.path.realpath(path))
        if os.path.lexists(target) and not target.is_file():
            raise InputError(f"{path}: cannot write here, it is a folder or a device")
        check_folder(target.parent, path)
        earlier[flag] = path


def input_at(path: PathLike, inputs: Named) -> str | None:
    """Which of the inputs a file at `path` is or belongs to, under any name or link."""
    for what, source in inputs.items():
        if source is not None and any(is_same_file(path, each) for each in _files_of(source)):
            return what
    return None


def check_folder(folder: Path, name: PathLike) -> None:
    """Refuse a folder that can be neither written into nor created. `name` is the user's path."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    if not os.path.isdir(nearest):  # noqa: PTH112 - it never raises
        raise InputError(f"{name}: cannot write here; cannot use this as a folder: {nearest}")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{name}: cannot write here; no permission to write into {nearest}")


def _files_of(source: PathLike) -> Iterator[Path]:
    """A run's folder stands for its trace. A bag's folder, or its metadata, for all its parts."""
    path = Path(source)
    yield path
    folder = path.parent if path.name == _BAG_METADATA else path
    try:
        names = [each.name for each in folder.iterdir()]
    except OSError:
        return
    if "trace.csv" in names and folder == path:
        yield folder / "trace.csv"
    else:
        yield from (folder / name for name in names if _PART_OF_A_BAG.fullmatch(name))
