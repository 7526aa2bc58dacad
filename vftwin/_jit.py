"""Compiles the inner loops with Numba, and keeps the machine code in the user's cache."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config  # Its attributes only come to exist at run time.
_fingerprints: dict[str, str] = {}


def kernel(function: Function) -> Function:
    """Compile `function` on its first call. Division by zero gives inf or NaN, as in NumPy.

    Kernels of other modules must be imported by name (`from module import some_kernel`).
    """
    compiled = numba.njit(error_model="numpy")(function)
    if _CONFIG.DISABLE_JIT:
        return function
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("vftwin")
    users_choice = _CONFIG.CACHE_DIR
    _CONFIG.CACHE_DIR = str(Path(root, _fingerprint(function)))
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # Nowhere to write: compile again in each process.
    finally:
        _CONFIG.CACHE_DIR = users_choice
    return cast(Function, compiled)


def _fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the function's module and of the modules whose kernels it imports.

    Numba watches a kernel's own file only, and would keep code with an outdated callee inlined.
    """
    module = function.__module__
    if module not in _fingerprints:
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        for value in function.__globals__.values():
            if isinstance(value, numba.core.dispatcher.Dispatcher):
                digest.update(_fingerprints.get(value.py_func.__module__, "").encode())
        _fingerprints[module] = digest.hexdigest()[:16]
    return _fingerprints[module]
