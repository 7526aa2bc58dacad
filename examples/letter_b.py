"""The letter B on the sphere: a Gaussian mixture, its regression, and fits at three control costs.

python examples/letter_b.py [LETTER.csv] [-o FIGURE.png]

Without a file, the demonstrations are synthetic. A file has the columns demo, t, x and y.
"""

import argparse
import sys

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from vftwin import InputError, fit_lqt
from vftwin.lqt import via_points_from_demonstrations
from vftwin.manifolds import Sphere

SPHERE = Sphere()
CONTROL_COSTS = (1e-4, 2e-5, 5e-6)


def synthetic_letters(count=12, seed=0):
    """Pen strokes (n, 2) and their times: up the stem, then round both bowls, never twice alike."""
    random = np.random.default_rng(seed)
    x = [-6, -6, -6, -4.5, 1.5, 4.5, 1.5, -2, 2.5, 6, 2.5, -4.5]
    y = [-9, -2, 5, 8.7, 8.6, 5, 1.4, 0.4, -0.6, -4.5, -8.4, -9]
    times = np.linspace(0, 1, 200)
    strokes = []
    for _ in range(count):
        slant = np.eye(2) + random.normal(0, 0.05, (2, 2))
        knots = np.column_stack([x, y]) @ slant + random.normal(0, 0.35, (len(x), 2))
        pace = times + random.normal(0, 0.015) * np.sin(np.pi * times)
        strokes.append(CubicSpline(np.linspace(0, 1, len(x)), knots, bc_type="clamped")(pace))
    return strokes, [times] * count


def read_letters(path):
    """The same from a file."""
    try:
        table = pd.read_csv(path, dtype={"demo": str, "t": float, "x": float, "y": float})
        demo, t, points = (table[name].to_numpy() for name in ("demo", "t", ["x", "y"]))
    except (OSError, KeyError, ValueError) as error:
        raise InputError(f"{path}: expected a CSV file with demo,t,x,y ({error})") from None
    groups = [np.flatnonzero(demo == name) for name in dict.fromkeys(demo)]
    for rows in groups:
        for row in rows[1:][np.diff(t[rows]) <= 0]:
            raise InputError(f"{path}, line {row + 2}, column t: t must increase within a demo")
    return [points[rows] for rows in groups], [t[rows] for rows in groups]


def onto_sphere(strokes):
    """Centre the letter on the north pole, two radians tall."""
    points = np.concatenate(strokes)
    centre, size = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max()
    return [SPHERE.exp([0, 0, 1], 2 * (stroke - centre) / (size or 1)) for stroke in strokes]


def draw_gaussians(axes, means, covariances, **style):
    """Ellipses of one standard deviation, seen from above the pole like everything here."""
    angles = np.linspace(0, 2 * np.pi, 40)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    for mean, covariance in zip(means, covariances, strict=True):
        variances, directions = np.linalg.eigh(covariance)
        outline = SPHERE.exp(mean, circle * np.sqrt(variances.clip(0)) @ directions.T)
        axes.fill(*outline[:, :2].T, **style)
        style.pop("label", None)


def draw_arrows(axes, points, vectors, scale, **style):
    in_space = np.einsum("nij,nj->ni", SPHERE.basis(points), vectors)
    axes.quiver(*points[:, :2].T, *in_space[:, :2].T, scale=scale, width=0.004, **style)


def draw(demonstrations, via, fits):
    figure = Figure(figsize=(13, 3.9), layout="constrained")
    first, *others = panels = figure.subplots(1, 4)
    for axes in panels:
        angles = np.linspace(0, 2 * np.pi, 100)
        for radius in np.sin(np.radians([30, 60, 90])):
            axes.plot(radius * np.cos(angles), radius * np.sin(angles), color="0.88", zorder=0)
        axes.set(aspect="equal", xlim=(-1.02, 1.02), ylim=(-1.02, 1.02))
        axes.axis("off")
    for points in demonstrations:
        first.plot(*points[:, :2].T, color="0.6", linewidth=0.5)
    means, covariances = via.mixture.means[:, 1:], via.mixture.covariances[:, 1:, 1:]
    draw_gaussians(first, means, covariances, color="C1", alpha=0.4, label="mixture")
    first.plot(*via.mixture.regress(np.linspace(0, 1, 200))[0][:, :2].T, "k")
    first.set_title(f"{len(demonstrations)} demonstrations, regression")
    for axes, cost, fit in zip(others, CONTROL_COSTS, fits, strict=True):
        draw_gaussians(axes, fit.mean, fit.covariance, color="0.85", label="predicted covariance")
        draw_gaussians(axes, via.means, via.covariances, color="C3", alpha=0.5, label="via point")
        draw_arrows(axes, fit.mean[::3], fit.velocity[::3], 50, color="C0", label="velocity")
        draw_arrows(axes, fit.mean[:-1], fit.control, 900, color="C2", label="command")
        axes.plot(*fit.mean[:, :2].T, "k", label="mean")
        axes.set_title(f"LQT, R = {cost:.0e}".replace("e-0", "e-"))
    handles = first.get_legend_handles_labels()[0] + others[0].get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="outside lower center", ncols=6, frameon=False)
    return figure


def main(path, output):
    strokes, times = read_letters(path) if path else synthetic_letters()
    print(len(strokes), f"demonstrations from {path}" if path else "synthetic demonstrations")
    demonstrations = onto_sphere(strokes)
    via = via_points_from_demonstrations(SPHERE, demonstrations, times=times)
    fits = [fit_lqt(SPHERE, via.means, via.covariances, control_cost=R) for R in CONTROL_COSTS]
    for cost, fit in zip(CONTROL_COSTS, fits, strict=True):
        miss = np.degrees(np.linalg.norm(SPHERE.log(via.means, fit.at(via.times)), axis=1)).max()
        print(f"R = {cost:.0e}: {fit.iterations} iterations, largest miss {miss:.2f} degrees")
    draw(demonstrations, via, fits).savefig(output, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("path", nargs="?", help="demonstrations, with the columns demo,t,x,y")
    parser.add_argument("-o", "--output", default="letter-b.png")
    try:
        main(**vars(parser.parse_args()))
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
