"""Notes: what a reader guessed, dropped or ignored, and could have changed the result.

    note(f"{table.where(row, 'x')}: -999 is taken as a missing value.")

    with collected() as notes:      # for whoever shows them itself, as in `--json`
        via = ViaPoints.load(path)

A note that nobody collects is an `InputWarning` in Python, and a line on stderr in a command.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from vftwin._errors import InputWarning


def _warn(text: str) -> None:
    """Warn from the user's own line, however deep in vftwin the note was made."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("vftwin", "contextlib"):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, InputWarning, stacklevel=level)


_receiver: ContextVar[Callable[[str], None]] = ContextVar("receiver of notes", default=_warn)


def note(text: str) -> None:
    """Tell the user. `text` gives the place, the value, the cause and what was done about it."""
    _receiver.get()(text)


@contextmanager
def sent_to(receiver: Callable[[str], None]) -> Iterator[None]:
    """Hand each note that is made in this block to `receiver`, once."""
    seen = set()

    def receive(text: str) -> None:
        if text not in seen:
            seen.add(text)
            receiver(text)

    token = _receiver.set(receive)
    try:
        yield
    finally:
        _receiver.reset(token)


@contextmanager
def collected(*, pass_on: bool = False) -> Iterator[list[str]]:
    """The notes that are made in this block.

    Args:
        pass_on: Also let them go where they would have gone. For a function that keeps the notes
            in its result, and whose caller should still be warned.
    """
    outer = _receiver.get()
    notes: list[str] = []
    try:
        with sent_to(notes.append):
            yield notes
    except Exception:
        pass_on = outer is not _warn  # What was dropped can be the reason for a refusal.
        raise
    finally:
        for text in notes if pass_on else ():
            outer(text)
