"""A circle with a full turn of the tool, beside the baseline that breaks at 180°.

python examples/full_turn.py [FIGURE.png]
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from vftwin.lqt import fit_lqt, fit_lqt_single_tangent_space
from vftwin.manifolds import Pose

SOLVERS = {"Riemannian LQT": fit_lqt, "Single tangent space": fit_lqt_single_tangent_space}

angles = np.linspace(0, 2 * np.pi, 8)
positions = np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
rotations = Rotation.from_rotvec(np.outer(angles, [0, 0, 1]))
via_points = np.column_stack([positions, rotations.as_quat()])


def draw_frames(axes, poses, length, width):
    frames = Rotation.from_quat(poses[:, 3:]).as_matrix()
    for axis, color in enumerate(["C3", "C2", "C0"]):
        tips = length * frames[:, :, axis]
        axes.quiver(*poses[:, :3].T, *tips.T, color=color, linewidth=width, arrow_length_ratio=0)


def draw_tube(axes, fit):
    """One standard deviation of the position, across the path; here it is round."""
    sigma = np.sqrt(fit.covariance[:, 2, 2])[:, None, None]
    outward = fit.mean[:, :3] / np.linalg.norm(fit.mean[:, :3], axis=1, keepdims=True)
    around = np.linspace(0, 2 * np.pi, 17)[:, None]
    rings = np.cos(around) * outward[:, None] + np.sin(around) * [0, 0, 1]
    surface = fit.mean[:, None, :3] + sigma * rings
    axes.plot_surface(*surface.transpose(2, 0, 1), color="0.8", alpha=0.25, linewidth=0)


figure = Figure(figsize=(12, 3.8), layout="constrained")
turning = figure.add_subplot(1, 3, 3, xlabel="time", ylabel="turn about z (degrees)")
turning.plot(np.linspace(0, 1, len(angles)), np.degrees(angles), "ko", label="via points")
for panel, (name, solver) in enumerate(SOLVERS.items(), start=1):
    fit = solver(Pose(), via_points, 0.03**2, control_cost=2e-5)
    turn = np.degrees(np.cumsum([0, *fit.velocity[:-1, 5]]) * fit.times[1])
    print(f"{name}: turns by {round(turn[-1])} degrees, cost {fit.cost:.1f}")
    turning.plot(fit.times, turn, label=name, color=["k", "C1"][panel - 1])
    axes = figure.add_subplot(1, 3, panel, projection="3d", title=name)
    draw_tube(axes, fit)
    draw_frames(axes, fit.mean, length=0.16, width=0.8)
    draw_frames(axes, via_points, length=0.4, width=2)
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), zlim=(-0.4, 0.4))
    axes.set_box_aspect((3, 3, 1), zoom=1.2)
    axes.view_init(elev=50, azim=-160)
    axes.axis("off")
turning.set_yticks(range(-180, 361, 90))
turning.legend(frameon=False)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "full-turn.png", dpi=100)
