"""Keeps the kernels' machine code in the user's cache.

The cache is only ever a saving: whatever is wrong with it, the kernel is compiled and runs.
"""

import hashlib
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile

from vftwin._errors import interruptible

_CONFIG: Any = numba.config  # Its attributes only come to exist at run time.
_UNUSED_FOR = 30 * 86_400  # Seconds after which another version's code is removed.
_fingerprints: dict[str, str] = {}


def attach_cache(compiled: Any) -> None:
    if folder := _cache_folder(_fingerprint(compiled.py_func)):
        users_choice, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, folder
        try:
            with suppress(RuntimeError):  # Nowhere to write: compile again in each process.
                compiled._cache = _ForgivingCache(compiled.py_func)
        finally:
            _CONFIG.CACHE_DIR = users_choice


def awaits_caching(compiled: Any) -> bool:
    """Whether this kernel has a cache that holds nothing of it yet."""
    cache = getattr(compiled, "_cache", None)
    return isinstance(cache, _ForgivingCache) and not compiled.overloads and cache.is_empty()


class _ForgivingCache(FunctionCache):
    """It keeps an index for each signature.

    With Numba's one index for all, two processes that compile different signatures at once can
    pick the same file, and one signature then loads the other's code.
    """

    def is_empty(self) -> bool:
        return not any(Path(self.cache_path).glob(f"{self._impl.filename_base}.*.nbc"))

    @interruptible()
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._select(sig)
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    @interruptible()
    def save_overload(self, sig: Any, data: Any) -> None:
        self._select(sig)
        with suppress(Exception):  # A full disk, or a damaged index that cannot be replaced.
            super().save_overload(sig, data)

    def _select(self, sig: Any) -> None:
        name = f"{self._impl.filename_base}.{hashlib.sha256(str(sig).encode()).hexdigest()[:12]}"
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = IndexDataCacheFile(self.cache_path, name, stamp)


@cache
def _cache_folder(fingerprint: str) -> str | None:
    """None if it cannot be written: Numba would then write beside the source."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen or platformdirs.user_cache_dir("vftwin"))
    folder = root / fingerprint
    try:
        is_new = not folder.is_dir()
        folder.mkdir(parents=True, exist_ok=True)
        if time.time() - folder.stat().st_mtime > _UNUSED_FOR / 30:
            os.utime(folder)
        if is_new and not chosen:
            _prune(root)
    except OSError:
        pass
    return str(folder) if folder.is_dir() and os.access(folder, os.W_OK) else None


def _prune(root: Path) -> None:
    for folder in root.glob("[0-9a-f]" * 16):
        if time.time() - folder.stat().st_mtime > _UNUSED_FOR:
            shutil.rmtree(folder, ignore_errors=True)


def _fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the function's module, of its constants, and of the modules of imported kernels.

    Numba watches a kernel's own file only, and would keep code with an outdated callee or an
    outdated constant compiled in.
    """
    module = function.__module__
    if module not in _fingerprints:
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        for value in function.__globals__.values():
            if isinstance(value, numba.core.dispatcher.Dispatcher):
                digest.update(_fingerprints.get(value.py_func.__module__, "").encode())
            elif isinstance(value, int | float | tuple):
                digest.update(repr(value).encode())
        _fingerprints[module] = digest.hexdigest()[:16]
    return _fingerprints[module]
