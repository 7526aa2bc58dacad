"""Compiles the inner loops with Numba, and keeps their machine code in the user's cache.

The cache is only ever a saving: whatever is wrong with it, the kernel is compiled and runs.
"""

import re
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

# Before a version is added, tests/project/test_compile_cache.py has to pass on it.
NUMBA_IS_KNOWN = bool(re.fullmatch(r"0\.6[0-8]\.\d+", numba.__version__))

if NUMBA_IS_KNOWN:
    from vftwin._jit.known_numba import awaits_caching, cached_njit
else:
    from vftwin._jit.unknown_numba import awaits_caching, cached_njit

__all__ = ["NUMBA_IS_KNOWN", "awaits_caching", "inlined", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config  # Its attributes only come to exist at run time.


def kernel(function: Function, **options: Any) -> Function:
    """Compile `function` on its first call. Division by zero gives inf or NaN, as in NumPy.

    It stands at the top level of its module. Kernels of other modules must be imported by name
    (`from module import some_kernel`).

    Returning a new array to Python takes longer than most kernels' own work. Those that are called
    at every tick therefore fill arrays of the caller's, where they compute entry by entry anyway.
    """
    if _CONFIG.DISABLE_JIT:
        return function
    return cast(Function, cached_njit(function, error_model="numpy", **options))


def inlined(function: Function) -> Function:
    """A kernel that is compiled as a part of its caller, which is quicker if it has only one."""
    return kernel(function, inline="always")
