"""Pull the simulated hand out of a straight fixture, and plot the force that it meets.

python examples/force_profile.py [PICTURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import vftwin
from vftwin.backend import Hand

SCALE, REACH = 0.4, 0.024  # The tool is pulled this far along y, in m.


class Puller(vftwin.Operator):
    """Waits a second for the fixture to ramp in, then pulls steadily."""

    def __init__(self, duration):
        self.duration, self.start = duration, None

    def act(self, scene):
        if self.start is None:
            self.start = scene.hands["right"]
        aim = self.start.copy()
        aim[1] += max(scene.time - 1, 0) / self.duration * REACH / SCALE
        self.finished = scene.time >= 1 + self.duration
        return {"right": Hand(aim)}


still = vftwin.run(fixture=None, overrides={"time_limit": 0.1}).trace
start = still.loc[0, ["right_psm_x", "right_psm_y", "right_psm_z"]].to_numpy()
ends = start + np.outer([-0.02, 0.02], [1, 0, 0])

figure = Figure(figsize=(7, 3.6), layout="constrained")
axes = figure.subplots()
for sigma_mm, duration, color, style, label in [
    (2.0, 20, "C0", "-", "σ = 2 mm, at a via point"),
    (2.0, 1, "C0", "--", "the same, pulled fast"),
    (4.5, 20, "C1", "-", "σ = 4.5 mm, between via points"),
]:
    line = vftwin.Fixture(ends, None, [np.eye(3) * (sigma_mm * 1e-3) ** 2] * 2)
    trace = vftwin.run(fixture=line, operator=Puller(duration)).trace
    distance_mm = (trace.right_mtm_y - trace.right_mtm_y[0]) * SCALE * 1e3
    axes.plot(distance_mm, -trace.right_mtm_fy, style, color=color, label=label, linewidth=1)
axes.set(
    xlabel="the tool's distance from the path (mm)", ylabel="force in the hand (N)", ylim=(0, 2.4)
)
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "force-profile.png", dpi=110)
