"""How many cores this process may use, and keeping small linear algebra on one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import RLock

from threadpoolctl import ThreadpoolController

_LOCK = RLock()  # The limit is the whole process's, so two threads must not restore each other's.
_libraries = cache(ThreadpoolController)  # At the first use, when SciPy's own BLAS is loaded too.


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Once woken, OpenBLAS's threads spin on every other core for longer than a snip takes."""
    with _LOCK, _libraries().limit(limits=1, user_api="blas"):
        yield
