"""Ends the `vftwin` command on Ctrl-C without a traceback, from the package's first line on.

A program that only imports vftwin keeps Python's own handling.
"""

import os
import signal
import sys
from types import FrameType, TracebackType
from typing import Any, NoReturn

from vftwin._errors import is_interrupt

_INTERRUPTED = 130


def guard_the_command() -> None:
    if _is_the_command():
        sys.excepthook, sys.unraisablehook = _on_uncaught, _on_dropped
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # Else it is ignored.
            signal.signal(signal.SIGINT, _on_ctrl_c)


def exit_interrupted() -> NoReturn:
    print("Interrupted.", file=sys.stderr)
    sys.exit(_INTERRUPTED)


def _is_the_command() -> bool:
    """Python imports the package before any code of the command, so only its arguments tell."""
    if not 0 < len(sys.argv) < len(sys.orig_argv):
        return False
    program = os.path.basename(sys.orig_argv[-len(sys.argv)])  # noqa: PTH119
    return program in ("vftwin", "-mvftwin", "vftwin.exe")


def _on_ctrl_c(number: int, frame: FrameType | None) -> None:
    """A library that is interrupted in its import may print that, swallow it, or even abort."""
    if frame and (importer := _waiting_for_an_import(frame)):
        _interrupt_on_resuming(importer)
    else:
        raise KeyboardInterrupt


def _on_dropped(event: Any) -> None:
    """Python prints and drops what is raised in a finaliser, or in a callback from C."""
    if not is_interrupt(event.exc_value):
        sys.__unraisablehook__(event)
    elif frame := sys._getframe().f_back:
        _interrupt_on_resuming(_waiting_for_an_import(frame) or frame)


def _on_uncaught(
    kind: type[BaseException], error: BaseException, traceback: TracebackType | None
) -> None:
    if is_interrupt(error):
        exit_interrupted()
    sys.__excepthook__(kind, error, traceback)


def _waiting_for_an_import(frame: FrameType) -> FrameType | None:
    """Within imports, the nearest frame that is ours, or else the one that began them."""
    ours = importer = None
    while caller := frame.f_back:
        module = str(frame.f_globals.get("__name__"))
        if ours is None and module.partition(".")[0] in ("vftwin", "vftwin_hw"):
            ours = frame
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            importer = ours or caller
        frame = caller
    return importer


def _interrupt_on_resuming(frame: FrameType) -> None:
    """By tracing it, as a debugger would. Python stops tracing once that has raised."""

    def interrupt(*_: object) -> NoReturn:
        raise KeyboardInterrupt

    frame.f_trace, frame.f_trace_opcodes = interrupt, True
    sys.settrace(lambda *_: None)
