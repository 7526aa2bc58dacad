"""The twin's PSM beside a real one."""

import math

from vftwin.report.figure import Figure
from vftwin.sim.comparison import Comparison

_INSERTION = 2


def comparison_figure(comparison: Comparison) -> Figure:
    """For each joint its motion, and how far each arm trails the set-point."""
    figure = Figure(figsize=(11, 10), layout="constrained")
    rows = figure.subplots(6, 2, sharex=True, width_ratios=[1, 2])
    names, times = comparison.to_dict()["joints"], comparison.times
    for joint, (motion, error) in enumerate(rows):
        unit, factor = ("mm", 1e3) if joint == _INSERTION else ("°", 180 / math.pi)
        setpoint = comparison.setpoint[:, joint] * factor
        motion.plot(times, setpoint, color="gray", linewidth=1)
        motion.set_ylabel(f"{names[joint]} ({unit})")
        error.plot(
            times,
            setpoint - comparison.real[:, joint] * factor,
            color="#f0b27a",
            linewidth=3,
            label="real arm",
        )
        error.plot(
            times,
            setpoint - comparison.twin[:, joint] * factor,
            color="#1f66b0",
            linewidth=0.8,
            label="twin",
        )
    rows[0, 0].set_title("Set-point")
    rows[0, 1].set_title("Set-point less position")
    rows[0, 1].legend(loc="upper right", ncols=2)
    for axes in rows[-1]:
        axes.set_xlabel("time (s)")
    return figure
