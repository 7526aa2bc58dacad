"""The files of the compile cache.

Damaged machine code crashes the process that loads it. Each file therefore begins with a checksum
of its name and its content, and one that does not match counts as missing.
"""

import hashlib
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.extending import is_jitted

_UNUSED_FOR = 30 * 86_400  # Seconds after which another version's code is removed.
_CHECKSUM_SIZE = hashlib.sha256().digest_size
_fingerprints: dict[str, str] = {}


def read(file: Path) -> bytes | None:
    """What was written under this very name, or None."""
    try:
        stored = file.read_bytes() if file.is_file() else b""  # A pipe would never end.
    except (OSError, MemoryError):
        return None
    checksum, content = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
    return content if checksum == _checksum(file, content) else None


def write(file: Path, content: bytes) -> None:
    """Replaces whatever has that name. On a full or read-only disk, it does nothing."""
    draft = file.with_name(f".{uuid.uuid4().hex}")
    try:
        with suppress(OSError):
            draft.write_bytes(_checksum(file, content) + content)
            if file.is_dir() and not file.is_symlink():
                shutil.rmtree(file)
            draft.replace(file)
    finally:
        with suppress(OSError):
            draft.unlink()


def folder_of(function: Callable[..., Any]) -> Path:
    """Where the kernels of this function's module are kept. It may not be writable, or exist."""
    return _prepared_folder(_fingerprint(function))


def short_hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.sha256(f"{file.parent.name}/{file.name}".encode() + content).digest()


@cache
def _prepared_folder(fingerprint: str) -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen or platformdirs.user_cache_dir("vftwin")).absolute()
    folder = root / fingerprint
    with suppress(OSError):
        if not folder.is_dir():
            folder.unlink(missing_ok=True)
            folder.mkdir(parents=True, exist_ok=True)
            if not chosen:
                _prune(root)
        elif time.time() - folder.stat().st_mtime > _UNUSED_FOR / 30:
            os.utime(folder)
    return folder


def _prune(root: Path) -> None:
    for folder in root.glob("[0-9a-f]" * 16):
        if time.time() - folder.stat().st_mtime > _UNUSED_FOR:
            shutil.rmtree(folder, ignore_errors=True)


def _fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the function's module, of its constants, and of the modules of imported kernels.

    Numba watches a kernel's own file only, and would keep code with an outdated callee or an
    outdated constant compiled in. Each installation has fingerprints of its own.
    """
    module = function.__module__
    if module not in _fingerprints:
        source = Path(function.__code__.co_filename)
        parts: list[object] = [sys.version, numba.__version__, np.__version__]
        parts += [str(source), source.read_bytes()]
        for value in function.__globals__.values():
            if is_jitted(value):
                parts.append(_fingerprints.get(value.py_func.__module__))
            elif isinstance(value, int | float | tuple):
                parts.append(value)
        _fingerprints[module] = short_hash(*parts)
    return _fingerprints[module]
