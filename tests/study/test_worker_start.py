import subprocess
import sys

SCRIPT = """
import os, signal
from vftwin.study.workers import run_locally

if __name__ == "__main__":
    print(sorted(result for _, result in run_locally(abs, [-1, -2], 2)))
else:  # A worker, which is still importing this script.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.kill(os.getpid(), signal.SIGINT)
"""


def test_ctrl_c_does_not_reach_a_worker_during_its_imports(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[1, 2]\n", "")
