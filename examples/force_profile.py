"""Pull the simulated hand out of a straight fixture, and plot the force that it meets.

python examples/force_profile.py [PICTURE]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import vftwin

SCALE, REACH = 0.4, 0.024  # The tool is pulled this far along y, in m.


def replay(folder, duration, *arguments):
    aims = f"t,x,y,z\n0,0,0,0\n1,0,0,0\n{1 + duration},0,{REACH / SCALE},0\n"
    (folder / "aim.csv").write_text(aims)
    command = [sys.executable, "-m", "vftwin", "run", "skin", "--replay", "aim.csv", "--out", "."]
    subprocess.run([*command, *arguments], cwd=folder, check=True, capture_output=True)
    return pd.read_csv(folder / "trace.csv")


figure = Figure(figsize=(7, 3.6), layout="constrained")
axes = figure.subplots()
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    start = replay(folder, 0.1, "--no-fixture").loc[
        0, ["right_psm_x", "right_psm_y", "right_psm_z"]
    ]
    ends = start.to_numpy() + np.outer([-0.02, 0.02], [1, 0, 0])
    for sigma_mm, duration, color, style, label in [
        (2.0, 20, "C0", "-", "σ = 2 mm, at a via point"),
        (2.0, 1, "C0", "--", "the same, pulled fast"),
        (4.5, 20, "C1", "-", "σ = 4.5 mm, between via points"),
    ]:
        covariance = np.tile(np.eye(3) * (sigma_mm * 1e-3) ** 2, (2, 1, 1))
        vftwin.Fixture(ends, None, covariance).save(folder / "line.json")
        trace = replay(folder, duration, "--fixture", "line.json")
        distance_mm = (trace.right_mtm_y - trace.right_mtm_y[0]) * SCALE * 1e3
        axes.plot(distance_mm, -trace.right_mtm_fy, style, color=color, label=label, linewidth=1)
axes.set(
    xlabel="the tool's distance from the path (mm)", ylabel="force in the hand (N)", ylim=(0, 2.4)
)
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "force-profile.png", dpi=110)
