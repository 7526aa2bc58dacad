"""Files are written whole or not at all."""

import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from vftwin._errors import InputError
from vftwin._types import PathLike


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a draft beside `path`, with the same suffix; it replaces `path` if all goes well."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot write here, it is a folder or a device")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror or error})") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode(errors="replace"))


def write_json(path: PathLike, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=2, allow_nan=False) + "\n")


def is_same_file(one: PathLike, other: PathLike) -> bool:
    """Under any name or link. Neither has to exist yet."""
    try:
        return Path(one).samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def make_folder(path: PathLike) -> Path:
    """Create an output folder. Call it before the work, so that a bad path costs nothing."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot use this as a folder ({error.strerror})") from error
    if not os.access(folder, os.W_OK):
        raise InputError(f"{path}: no permission to write into this folder")
    return folder
