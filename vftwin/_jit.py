"""Compiles the inner loops with Numba, and keeps the machine code in the user's cache.

The cache is only ever a saving: whatever is wrong with it, the kernel is compiled and runs.
"""

import gc
import hashlib
import logging
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config  # Its attributes only come to exist at run time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_UNUSED_FOR = 30 * 86_400  # Seconds after which another version's code is removed.
_NOTICE_AFTER = 2.0
_fingerprints: dict[str, str] = {}
_first_miss: list[float] = []


def kernel(function: Function, **options: Any) -> Function:
    """Compile `function` on its first call. Division by zero gives inf or NaN, as in NumPy.

    Kernels of other modules must be imported by name (`from module import some_kernel`).

    Returning a new array to Python takes longer than most kernels' own work. Those that are called
    at every tick therefore fill arrays of the caller's, where they compute entry by entry anyway.
    """
    if _CONFIG.DISABLE_JIT:
        return function
    compiled = numba.njit(pipeline_class=_QuickCompiler, **_OPTIONS, **options)(function)
    if folder := _cache_folder(_fingerprint(function)):
        users_choice, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, folder
        try:
            with suppress(RuntimeError):  # Nowhere to write: compile again in each process.
                compiled._cache = _ForgivingCache(function)
        finally:
            _CONFIG.CACHE_DIR = users_choice
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A kernel that is compiled as a part of its caller, which is quicker if it has only one."""
    return kernel(function, inline="always")


def awaits_caching(compiled: Any) -> bool:
    """Whether this kernel has a cache that holds nothing of it yet."""
    cache = getattr(compiled, "_cache", None)
    return isinstance(cache, _ForgivingCache) and not compiled.overloads and cache.is_empty()


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl-C would be printed and dropped if it came in a callback from LLVM, or in a finaliser."""
    users_hook, dropped = sys.unraisablehook, list[bool]()
    sys.unraisablehook = lambda event: (
        dropped.append(True) if event.exc_type is KeyboardInterrupt else users_hook(event)
    )
    try:
        yield
    finally:
        sys.unraisablehook = users_hook
        if dropped:
            raise KeyboardInterrupt from None


class _QuickCompiler(Compiler):
    """Leaves out work that makes these short loops no faster, such as vectorising them."""

    @_interruptible()
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        _note_a_miss()
        self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting, users_choice = gc.isenabled(), _CONFIG.LOOP_VECTORIZE
        gc.disable()
        _CONFIG.LOOP_VECTORIZE = 0
        try:
            return super().compile_extra(func)
        finally:
            _CONFIG.LOOP_VECTORIZE = users_choice
            if was_collecting:
                gc.enable()


class _OptimisedOnce(JITCodeLibrary):
    """Numba would optimise each function on its own, and then all of them again together."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._final_module.data_layout


class _ForgivingCache(FunctionCache):
    """It keeps an index for each signature.

    With Numba's one index for all, two processes that compile different signatures at once can
    pick the same file, and one signature then loads the other's code.
    """

    def is_empty(self) -> bool:
        return not any(Path(self.cache_path).glob(f"{self._impl.filename_base}.*.nbc"))

    @_interruptible()
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._select(sig)
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    @_interruptible()
    def save_overload(self, sig: Any, data: Any) -> None:
        self._select(sig)
        with suppress(Exception):  # A full disk, or a damaged index that cannot be replaced.
            super().save_overload(sig, data)

    def _select(self, sig: Any) -> None:
        name = f"{self._impl.filename_base}.{hashlib.sha256(str(sig).encode()).hexdigest()[:12]}"
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = IndexDataCacheFile(self.cache_path, name, stamp)


def _note_a_miss() -> None:
    _first_miss.append(time.monotonic())
    if _first_miss[-1] - _first_miss[0] > _NOTICE_AFTER and len(_first_miss) > 5:
        _announce()


@cache
def _announce() -> None:
    logging.getLogger("vftwin").warning(
        "vftwin is compiling its inner loops. That takes 10 to 20 seconds, the first time only."
    )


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
