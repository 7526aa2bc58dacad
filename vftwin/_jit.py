"""Compiles the inner loops with Numba."""

import gc
import logging
import time
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from vftwin._errors import interruptible
from vftwin._jit_cache import attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_CONFIG: Any = numba.config  # Its attributes only come to exist at run time.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_NOTICE_AFTER = 2.0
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
    attach_cache(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A kernel that is compiled as a part of its caller, which is quicker if it has only one."""
    return kernel(function, inline="always")


class _QuickCompiler(Compiler):
    """Leaves out work that makes these short loops no faster, such as vectorising them."""

    @interruptible()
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


def _note_a_miss() -> None:
    _first_miss.append(time.monotonic())
    if _first_miss[-1] - _first_miss[0] > _NOTICE_AFTER and len(_first_miss) > 5:
        _announce()


@cache
def _announce() -> None:
    logging.getLogger("vftwin").warning(
        "vftwin is compiling its inner loops. That takes 10 to 20 seconds, the first time only."
    )
