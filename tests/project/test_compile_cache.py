"""Nothing that is wrong with the cache stops a run."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import vftwin

SCRIPT = "from vftwin._vectors import norm; assert norm((3.0, 4.0, 0.0)) == 5"


def run(cache, prelude=""):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    subprocess.run([sys.executable, "-c", prelude + SCRIPT], env=environment, check=True)
    return sorted(Path(cache).rglob("*.nb?")) if Path(cache).is_dir() else []


def test_damaged_files_are_compiled_again_and_old_ones_removed(tmp_path):
    (old := tmp_path / "vftwin" / ("a" * 16)).mkdir(parents=True)
    os.utime(old, (0, 0))
    files = run(tmp_path)
    assert files
    assert not old.exists()
    for suffix in (".nbc", ".nbi"):
        for file in files:
            if file.suffix == suffix:
                file.write_bytes(file.read_bytes()[:20])
        assert all(file.stat().st_size > 20 for file in run(tmp_path))


def test_a_full_disk_or_a_folder_that_cannot_be_made_means_no_cache(tmp_path):
    full = "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN);"
    full += "resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10));"
    assert run(tmp_path / "full", full) == []
    (tmp_path / "file").touch()
    run(tmp_path / "file")
    assert not list(Path(vftwin.__file__).parent.rglob("*.nb?"))


def test_two_processes_that_compile_at_once_cannot_swap_their_code(tmp_path):
    """As if the other had begun with the same empty cache, and had saved its code last."""
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    run(ours)
    other_signature = "from vftwin._vectors import norm; norm((1.0, 2.0)); raise SystemExit;"
    for file in run(theirs, other_signature):
        if file.suffix == ".nbc":
            (ours / file.relative_to(theirs)).write_bytes(file.read_bytes())
    run(ours)


@pytest.mark.parametrize("expression", ["GAIN", "gain()"])
def test_a_change_in_an_imported_constant_or_kernel_reaches_cached_code(tmp_path, expression):
    start = "from vftwin._jit import kernel\n"
    user = f"from used import {expression.strip('()')}\n@kernel\ndef f(): return {expression}"
    (tmp_path / "user.py").write_text(start + user)
    for gain in (1.0, 2.0):
        used = f"GAIN = {gain}\n@kernel\ndef gain(): return GAIN"
        (tmp_path / "used.py").write_text(start + used)
        check = f"import sys; sys.path.append({str(tmp_path)!r}); import user;"
        assert run(tmp_path / "cache", check + f"assert user.f() == {gain};")


def test_ctrl_c_within_a_callback_from_c_stops_the_compilation(tmp_path):
    script = """
import ctypes, signal
from numba.core import event

class Interrupter(event.Listener):
    def on_start(self, _):
        ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()

    def on_end(self, _):
        pass

signal.signal(signal.SIGINT, signal.default_int_handler)
from vftwin._vectors import linear
try:
    with event.install_listener("numba:run_pass", Interrupter()):
        linear((1.0, 2.0, 3.0))
except KeyboardInterrupt:
    print("interrupted", linear((1.0, 2.0, 3.0)))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("interrupted (1.0, 2.0, 3.0)\n", "")


def test_only_a_first_run_starts_a_helper_and_it_ends_with_the_run(tmp_path):
    start = (
        "import os; os.sched_getaffinity = lambda _: {0, 1};"
        "from vftwin.runtime import precompile; precompile.start();"
        "print(*(helper.pid for helper in precompile._helpers));"
    )

    def helpers(cache, prelude=""):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        command = [sys.executable, "-c", prelude + start]
        return subprocess.check_output(command, env=environment, text=True).split()

    [pid] = helpers(tmp_path)
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid), 0)
    (tmp_path / "file").touch()
    assert helpers(tmp_path / "file") == []
    compile_the_sentinel = (
        "import numpy; from vftwin.control.impedance import mobility_root;"
        "mobility_root(*[numpy.eye(6)] * 3); mobility_root.overloads.clear();"
    )
    assert helpers(tmp_path, compile_the_sentinel) == []


def test_the_helper_compiles_the_very_signatures_that_a_run_calls():
    script = """
import runpy, vftwin
from vftwin.control import impedance, path_guide, safety, spring
from vftwin.sim import psm
from vftwin.task import layer, phantom
kernels = [spring._impedance, impedance.mobility_root, path_guide._sample, safety._inspect]
kernels += [psm._joint_torques, layer._drag, phantom._locate]
runpy.run_module("vftwin.runtime.last_kernels", run_name="__main__")
before = [list(kernel.signatures) for kernel in kernels]
vftwin.run("skin", overrides={"time_limit": 8, "tool.start_height_mm": 1})
assert all(before) and before == [kernel.signatures for kernel in kernels]
"""
    subprocess.run([sys.executable, "-c", script], check=True)
