"""Compiling and caching through Numba's public `cache=True`.

Numba loads whatever it finds in its cache, so it is never shown the user's. It gets a temporary
folder, which is filled from one checked file for each module, and packed into that file at exit.
"""

import atexit
import os
import pickle
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from vftwin._jit import store

_CONFIG: Any = numba.config  # Its attributes only come to exist at run time.
_ROOM = 32 * 2**20  # Bytes; several times what all kernels take.
_unpacked: dict[Path, Path] = {}  # By the file in the user's cache.


def cached_njit(function: Callable[..., Any], **options: Any) -> Any:
    if folder := _unpack(store.folder_of(function) / "module.nbc"):
        with suppress(AttributeError, RuntimeError):
            users_choice, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(folder)
            try:
                compiled = numba.njit(cache=True, **options)(function)
            finally:
                _CONFIG.CACHE_DIR = users_choice
            if Path(compiled.stats.cache_path).is_relative_to(folder):
                return compiled
    return numba.njit(**options)(function)


def awaits_caching(compiled: Any) -> bool:
    """Never: what another process compiles meanwhile does not reach this one."""
    return False


@cache
def _scratch_folder() -> Path | None:
    """None without room in it, since a full disk would raise an error in a kernel's first call."""
    try:
        folder = Path(tempfile.mkdtemp(prefix="vftwin-"))
        atexit.register(_remove, folder, os.getpid())
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(_ROOM))
    except OSError:
        return None
    atexit.register(_pack)
    if hasattr(os, "register_at_fork"):  # Two processes in one folder can mix up its index.
        os.register_at_fork(before=_pack)
    return folder


@cache
def _unpack(packed: Path) -> Path | None:
    if (scratch := _scratch_folder()) is None:
        return None
    folder = scratch / packed.parent.name
    try:
        for name, content in _stored_files(packed).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
    except OSError:
        return None
    _unpacked[packed] = folder
    return folder


def _pack() -> None:
    while _unpacked:
        packed, folder = _unpacked.popitem()
        with suppress(OSError):
            paths = [path for path in folder.rglob("*") if path.is_file()]
            files = {str(path.relative_to(folder)): path.read_bytes() for path in paths}
            if files.items() - _stored_files(packed).items():
                store.write(packed, pickle.dumps(files))


def _stored_files(packed: Path) -> dict[str, bytes]:
    content = store.read(packed)
    return pickle.loads(content) if content else {}


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
