"""Single keys from the terminal, for a person at a robot that has no display."""

import os
import select
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_NAMES = {
    "\n": "return",
    "\r": "return",
    " ": "return",
    "\x7f": "backspace",
    "\b": "backspace",
    "u": "backspace",
    "f": "f",
    "q": "escape",
}


@contextmanager
def terminal_keys() -> Iterator[Callable[[], list[str]]]:
    """Yields what returns the keys typed since its last call, by their names in the window."""
    descriptor = _usable_input()
    if descriptor is None:
        yield list
        return

    def typed() -> list[str]:
        with suppress(OSError):  # The terminal has gone.
            if select.select([descriptor], [], [], 0)[0]:
                text = os.read(descriptor, 64).decode(errors="ignore").lower()
                if "\x1b" not in text:  # Arrows and function keys come as Escape and letters.
                    return [_NAMES[letter] for letter in text if letter in _NAMES]
        return []

    with ExitStack() as stack:
        if os.isatty(descriptor):
            import termios
            import tty

            usual = termios.tcgetattr(descriptor)
            stack.enter_context(suppress(termios.error))
            stack.callback(termios.tcsetattr, descriptor, termios.TCSAFLUSH, usual)
            tty.setcbreak(descriptor)
        yield typed


def _usable_input() -> int | None:
    if os.name != "posix" or sys.stdin is None:
        return None
    try:
        descriptor = sys.stdin.fileno()
    except (OSError, ValueError):
        return None
    with suppress(OSError):  # Not a terminal, or not the one that controls this process.
        if os.tcgetpgrp(descriptor) != os.getpgrp():
            return None  # A job in the background would be stopped for reading it.
    return descriptor
