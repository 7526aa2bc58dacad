"""Makes SIGINT, SIGTERM and SIGHUP all end a run as Ctrl-C does, once zero has been sent."""

import math
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

# A hang-up comes twice, and people press Ctrl-C twice. The trace is being saved meanwhile.
_GRACE_TIME = 5.0


class StopSignals:
    """Calls `stop` with the signal's name, then raises `KeyboardInterrupt`.

    A program's own handler is called instead of raising. Python delivers signals to the main
    thread alone; a loop in another one relies on the watchdog.
    """

    def __init__(self, stop: Callable[[str], None]) -> None:
        self._stop = stop
        self._previous: dict[int, Any] = {}
        self._pending: int | None = None
        self._wanted = self._is_postponing = False
        self._terminals: list[int] = []
        self._ignore_until = -math.inf

    def install(self) -> None:
        self._wanted, self._ignore_until = True, -math.inf
        self._terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]
        if self._previous or threading.current_thread() is not threading.main_thread():
            return
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            previous = signal.getsignal(number)
            under_nohup = number == signal.SIGHUP and previous == signal.SIG_IGN
            if previous is not None and not under_nohup:
                self._previous[number] = signal.signal(number, self._handle)

    def remove(self) -> None:
        self._wanted, self._pending = False, None
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and time.monotonic() >= self._ignore_until:
            for number, previous in self._previous.items():
                if signal.getsignal(number) == self._handle:
                    signal.signal(number, previous)
            self._previous = {}

    @contextmanager
    def postponed(self) -> Iterator[None]:
        """Within this, a signal calls `stop` at once, but only `deliver` raises.

        rclpy builds its messages by calling Python from C, and turns an exception that is raised
        there into an error of its own.
        """
        was_postponing, self._is_postponing = self._is_postponing, True
        try:
            yield
        finally:
            self._is_postponing = was_postponing

    def deliver(self, frame: FrameType | None = None) -> None:
        """Raise for a signal that has not been answered yet."""
        number, self._pending = self._pending, None
        if number is None:
            return
        if not callable(previous := self._previous[number]):
            raise KeyboardInterrupt
        previous(number, frame)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if number == signal.SIGHUP:
            self._leave_terminal()
        if time.monotonic() < self._ignore_until:
            return
        if not self._wanted:
            signal.signal(number, self._previous[number])
            signal.raise_signal(number)
            return
        self._ignore_until = time.monotonic() + _GRACE_TIME
        self._stop(signal.Signals(number).name)
        self._pending = number
        if not (self._is_postponing or _is_inside_numba(frame)):
            self.deliver(frame)

    def _leave_terminal(self) -> None:
        """Printing to a terminal that has hung up raises, and then no file would be saved."""
        nowhere = os.open(os.devnull, os.O_WRONLY)
        for descriptor in self._terminals:
            if not os.isatty(descriptor):
                os.dup2(nowhere, descriptor)
        os.close(nowhere)


def _is_inside_numba(frame: FrameType | None) -> bool:
    """Compiled code calls into Numba as it returns, and turns an exception there into a crash."""
    modules = (caller.f_globals.get("__name__", "") for caller, _ in traceback.walk_stack(frame))
    return any(module.startswith("numba.") for module in modules)
