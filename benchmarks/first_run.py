"""The first run after installing, with all of its compilation, beside another checkout's.

python benchmarks/first_run.py CHECKOUT
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

REPEATS = 5


def first_run(checkout):
    with TemporaryDirectory() as folder:
        environment = os.environ | {
            "PYTHONPATH": f"{checkout}{os.pathsep}{checkout / 'hw'}",
            "NUMBA_CACHE_DIR": folder,
        }
        command, started = [sys.executable, "-m", "vftwin", "run", "skin"], time.perf_counter()
        subprocess.run(command, env=environment, cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - started


if __name__ == "__main__":
    checkouts = Path(sys.argv[1]).resolve(), Path(__file__).parents[1]
    times = [[first_run(checkout) for checkout in checkouts] for _ in range(REPEATS)]
    other, this = map(median, zip(*times, strict=True))
    print(f"{this:.1f} s, against {other:.1f} s: {this / other:.2f} times")
