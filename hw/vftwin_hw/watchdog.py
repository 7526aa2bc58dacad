"""A second process that sends zero when the controller cannot.

The dVRK keeps the last wrench for ever. So the controller writes a byte to a socket before each
wrench, and the watchdog echoes it. If the bytes stop (frozen) or the socket closes (dead), the
watchdog publishes zero; if the echoes stop, the controller faults. Zero is all it can ever send.
"""

import os
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

from vftwin._errors import HardwareFault
from vftwin_hw.ros import Kind, Node, Publisher, Topic

NODE = "vftwin_watchdog"
_READY, _BEAT = b"r", b"."
# A zero can be lost, or be overtaken by the controller's last wrench, so it is repeated.
_REPEAT_INTERVAL, _REPEATS = 0.005, 40
_EXIT_TIME = 3.0
_PARENT_CHECK_INTERVAL = 0.5


class Watchdog:
    """The controller's end. The watchdog publishes nothing before the first `beat`."""

    def __init__(self, wrench_topics: Sequence[str], timeout: float) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(timeout), *wrench_topics],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                start_new_session=True,  # Out of reach of Ctrl-C, Ctrl-Z and a closing terminal.
            )
        self._socket.setblocking(False)
        self._is_ready = False
        self.unanswered = 0

    def is_ready(self) -> bool:
        """Whether the robot would hear it."""
        self._listen()
        return self._is_ready

    def beat(self) -> None:
        self._listen()
        try:
            self._socket.send(_BEAT, socket.MSG_NOSIGNAL)
        except OSError:
            raise HardwareFault("no watchdog: its process does not answer") from None
        self.unanswered += 1

    def close(self) -> None:
        """It sends its last zeros, and ends."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)  # A forked child may hold a copy.
        self._socket.close()
        try:
            self._process.wait(_EXIT_TIME)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _listen(self) -> None:
        try:
            answers = self._socket.recv(4096)
        except BlockingIOError:
            return
        except OSError:
            answers = b""
        if not answers:
            raise HardwareFault("no watchdog: its process has ended")
        self._is_ready |= _READY in answers
        self.unanswered -= answers.count(_BEAT)


def _guard(controller: socket.socket, publishers: Sequence[Publisher], timeout: float) -> None:
    parent = os.getppid()
    while not all(publisher.is_matched for publisher in publishers):
        if select.select([controller], [], [], 0.02)[0]:
            return  # The controller has given up.
    controller.send(_READY)

    armed, zeros_left = False, 0
    try:
        while os.getppid() == parent:
            wait = {_REPEATS: timeout, 0: _PARENT_CHECK_INTERVAL}.get(zeros_left, _REPEAT_INTERVAL)
            if select.select([controller], [], [], wait)[0]:
                if not (beats := controller.recv(4096)):
                    return
                armed, zeros_left = True, _REPEATS
                with suppress(BlockingIOError):
                    controller.send(beats, socket.MSG_DONTWAIT)
            elif zeros_left:
                _send_zero(publishers)
                zeros_left -= 1
    finally:
        for _ in range(_REPEATS * armed):
            _send_zero(publishers)
            time.sleep(_REPEAT_INTERVAL)


def _send_zero(publishers: Sequence[Publisher]) -> None:
    for publisher in publishers:
        publisher.publish()  # The message is never filled in.


def _main(timeout: str, *wrench_topics: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # It ends when the controller has, never before.
    node = Node(f"{NODE}_{os.getpid()}")
    wrench = "geometry_msgs/msg/WrenchStamped"
    publishers = [node.advertise(Topic(name, wrench, Kind.COMMAND)) for name in wrench_topics]
    priority = os.sched_getparam(0).sched_priority + 1  # Above the controller's.
    with suppress(OSError):  # Where it is allowed, no busy program can keep it waiting.
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
    with suppress(ConnectionError):
        _guard(socket.socket(fileno=0), publishers, float(timeout))
    node.close()


if __name__ == "__main__":
    _main(*sys.argv[1:])
