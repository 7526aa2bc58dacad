"""Messages name an option as the user wrote it: a flag in a command, an argument in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_in_a_command = ContextVar("in a command", default=False)


def in_a_command() -> bool:
    return _in_a_command.get()


def option(flag: str, argument: str) -> str:
    return flag if in_a_command() else argument


@contextmanager
def as_flags() -> Iterator[None]:
    token = _in_a_command.set(True)
    try:
        yield
    finally:
        _in_a_command.reset(token)
