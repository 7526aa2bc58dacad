"""Times a study with two jobs and with one, and follows its memory as the trials add up.

pip install -e '.[benchmark]' && python benchmarks/study.py [OPTIONS OF vftwin study]

Without options it is the default study. It needs two idle cores, and exits with 1 on a missed
target. The times cover the whole command, from its start to its report.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

MOST_MINUTES, LEAST_SPEEDUP, MOST_GROWTH = 10, 1.6, 1.1
SAMPLING_PERIOD = 0.25  # s
WARM_UP = ["--participants=1", "--repetitions=1", "--phantoms=white", "--set=time_limit=20"]


class Run(NamedTuple):
    minutes: float
    peak_mb_by_quarter: list[float]
    table: bytes


def resident_mb(study):
    """Of the study and its workers together."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for process in [study, *study.children(recursive=True)]:
            total += process.memory_info().rss
    return total / 1e6


def measure(options, jobs):
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "vftwin", "study", f"--out={out}", f"--jobs={jobs}"]
        samples, started = [], time.perf_counter()
        with psutil.Popen([*command, *options], stdout=subprocess.DEVNULL) as study:
            while study.poll() is None:
                samples.append((len(list(Path(out).glob("trials/P*"))), resident_mb(study)))
                time.sleep(SAMPLING_PERIOD)
        minutes = (time.perf_counter() - started) / 60
        if study.returncode:
            sys.exit(study.returncode)
        table = Path(out, "trials.csv").read_bytes()
    trials, peaks = table.count(b"\n") - 1, [0.0] * 4
    for done, megabytes in samples:
        quarter = min(4 * done // trials, 3)  # The last one includes the report.
        peaks[quarter] = max(peaks[quarter], megabytes)
    return Run(minutes, peaks, table)


def main(options):
    measure(WARM_UP, 1)  # Compiles the loop, which happens once for each installation.
    runs = {jobs: measure(options, jobs) for jobs in (2, 1)}
    for jobs, run in runs.items():
        peaks = ", ".join(f"{peak:.0f}" for peak in run.peak_mb_by_quarter)
        print(
            f"--jobs {jobs}: {run.minutes:.2f} min; peak MB in each quarter of the trials: {peaks}"
        )
    minutes, speedup = runs[2].minutes, runs[1].minutes / runs[2].minutes
    growth = max(max(run.peak_mb_by_quarter) / run.peak_mb_by_quarter[0] for run in runs.values())
    targets = {
        f"{minutes:.2f} min on two cores, under {MOST_MINUTES}": minutes < MOST_MINUTES,
        f"{speedup:.2f} times as fast as on one, at least {LEAST_SPEEDUP}": speedup
        >= LEAST_SPEEDUP,
        f"{growth:.2f} times the first quarter's memory, under {MOST_GROWTH}": growth < MOST_GROWTH,
        "the same trials.csv": runs[1].table == runs[2].table,
    }
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED':>6}: {target}")
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
