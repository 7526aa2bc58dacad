"""Tasks for the tests of the study's workers, which must be able to import them."""

import os
import signal
import time
from pathlib import Path


def obey(order):
    """`order` is a verb and a file that gets this process's id at every attempt."""
    verb, log = order
    with Path(log).open("a") as file:
        print(os.getpid(), file=file)
    is_first_attempt = len(attempts(log)) == 1
    if verb == "raise":
        raise ZeroDivisionError("on purpose")
    if verb == "die" or (verb == "die once" and is_first_attempt):
        os.kill(os.getpid(), signal.SIGKILL)
    if verb == "linger":
        time.sleep(120)
    return verb.upper()


def attempts(log):
    return [int(line) for line in Path(log).read_text().split()] if Path(log).exists() else []


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
