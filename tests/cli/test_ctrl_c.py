"""Ctrl-C at chosen moments of start-up. The process sends it to itself, so nothing is timed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

AS_SCRIPT = [str(Path(sys.executable).with_name("vftwin"))]
AS_MODULE = [sys.executable, "-m", "vftwin"]
RUN = ["run", "skin", "--set", "time_limit=1"]
INTERRUPTED = (130, "", "Interrupted.\n")

SITECUSTOMIZE = """
import signal, sys
signal.signal(signal.SIGINT, signal.{handler})

def plainly():
    signal.raise_signal(signal.SIGINT)

def in_a_library_that_swallows_it():
    try:
        plainly()
    except BaseException:
        pass

def in_a_library_that_blames_itself():
    try:
        plainly()
    except BaseException:
        raise ImportError("initialization failed") from None

class in_a_finaliser:
    def __del__(self):
        plainly()

def wait(event, arguments, pending=[{how}]):
    if pending and event == {event!r} and str(arguments[0]).endswith({subject!r}):
        pending.pop()()

wait.__cantrace__ = True  # As any ordinary code.
sys.addaudithook(wait)
"""


@pytest.fixture
def interrupt(tmp_path):
    def run(command, subject, how="plainly", event="import", handler="default_int_handler"):
        hook = SITECUSTOMIZE.format(subject=subject, how=how, event=event, handler=handler)
        (tmp_path / "sitecustomize.py").write_text(hook)
        path = os.pathsep.join([str(tmp_path), *os.environ.get("PYTHONPATH", "").split(os.pathsep)])
        env = os.environ | {"PYTHONPATH": path}
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.returncode, done.stdout, done.stderr

    return run


@pytest.mark.parametrize("start", [AS_SCRIPT, AS_MODULE], ids=["vftwin", "python -m vftwin"])
@pytest.mark.parametrize(
    "module", ["vftwin._ctrl_c", "vftwin._errors", "numpy", "click", "vftwin.cli._options", "numba"]
)
def test_during_an_import(start, module, interrupt):
    assert interrupt([*start, *RUN], module) == INTERRUPTED


@pytest.mark.parametrize("options", [["-X", "utf8", "-m", "vftwin"], ["-mvftwin"]])
def test_with_pythons_own_options(options, interrupt):
    assert interrupt([sys.executable, *options], "numpy") == INTERRUPTED


def test_while_the_help_is_gathered(interrupt):
    assert interrupt([*AS_MODULE, "--help"], "vftwin.cli._options") == INTERRUPTED


@pytest.mark.parametrize("module", ["numpy", "numba"])
@pytest.mark.parametrize(
    "how", ["in_a_library_that_swallows_it", "in_a_library_that_blames_itself", "in_a_finaliser"]
)
def test_no_import_can_lose_it(module, how, interrupt):
    assert interrupt([*AS_MODULE, *RUN], module, how) == INTERRUPTED


def test_a_finaliser_after_the_imports_cannot_lose_it(interrupt):
    assert interrupt([*AS_MODULE, *RUN], "skin.yaml", "in_a_finaliser", "open") == INTERRUPTED


def test_a_job_in_the_background_stays_deaf_to_it(interrupt):
    status, output, _ = interrupt([*AS_MODULE, "--version"], "numpy", handler="SIG_IGN")
    assert status == 0
    assert "vftwin, version" in output


def test_a_program_that_imports_vftwin_keeps_its_own_handling(interrupt):
    program = """
import signal, sys
try:
    import vftwin
except KeyboardInterrupt:
    import vftwin
    print(signal.getsignal(signal.SIGINT).__name__, sys.excepthook is sys.__excepthook__)
"""
    command = [sys.executable, "-c", program, "vftwin"]
    assert interrupt(command, "vftwin._ctrl_c") == (0, "default_int_handler True\n", "")
