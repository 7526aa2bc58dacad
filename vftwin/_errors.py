"""Every error that vftwin raises on purpose."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class VftwinError(Exception):
    """Root of the family. The message is written for the user and names cause and place."""


class InputError(VftwinError, ValueError):
    """An argument, a file or a setting is wrong."""


class MissingDependency(VftwinError, ImportError):
    """Something optional is not installed; the message says how to get it."""


class HardwareFault(VftwinError, RuntimeError):
    """A fault ended the run. Zero is commanded, and the message says if a force may have stayed."""


class InputWarning(UserWarning):
    """Something in an input was guessed, dropped or ignored, and could have changed the result."""


def is_interrupt(error: BaseException | None) -> bool:
    """Whether it is Ctrl-C. Numba wraps one that comes while a kernel returns in `SystemError`s."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest choice, or all of them."""
    names = sorted(choices)
    nearest = get_close_matches(wrong.lower(), names, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"


@contextmanager
def interruptible() -> Iterator[None]:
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
