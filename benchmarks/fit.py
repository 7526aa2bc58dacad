"""Times `fit_lqt` beside gtsam and the paper's Algorithm 1, and shows how it scales.

pip install -e '.[benchmark]' && python benchmarks/fit.py

Peers take turns within each round, and the fastest round counts, so other load on the machine
spoils neither. docs/fitting.md says what each side is and is not charged for.
"""

import runpy
import sys
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation, Slerp

from vftwin.lqt import fit_lqt, fit_lqt_algorithm1, via_points_from_demonstrations
from vftwin.manifolds import Pose, Sphere

try:
    import gtsam
except ImportError:
    sys.exit("This benchmark needs gtsam: pip install -e '.[benchmark]'")

TIMES = np.linspace(0, 1, 5)
# A cut of about 8 cm, with 20° to 30° between neighbouring orientations.
POSITIONS = 1e-3 * np.array([[0, 0, 0], [20, 8, 2], [40, 10, 0], [60, 3, -3], [75, -8, 0]])
ROTATIONS = Rotation.from_euler(
    "ZYX", [[0, 0, 0], [20, 10, 0], [35, 0, 15], [60, -10, 10], [75, 0, -10]], degrees=True
)
MEANS = np.column_stack([POSITIONS, ROTATIONS.as_quat()])
SIGMAS = np.repeat([0.002, 0.05], 3)
ACCELERATION_DENSITY = np.repeat([0.02, 10.0], 3)  # gtsam's Qc; the same prior has R = Δt/Qc.


def via_covariances(coupled):
    """2 mm and 0.05 rad; if `coupled`, with random correlations between all six axes."""
    roots = np.eye(6) + coupled * np.random.default_rng(0).normal(0, 0.25, (len(MEANS), 6, 6))
    roots *= SIGMAS[:, None] / np.linalg.norm(roots, axis=2, keepdims=True)
    return roots @ roots.swapaxes(1, 2)


def fit_with_vftwin(covariances, steps):
    control_cost = 1 / (steps - 1) / ACCELERATION_DENSITY
    return fit_lqt(Pose(), MEANS, covariances, steps, control_cost, start="free")


def to_gtsam_tangent(rotation):
    """From our tangent vectors to gtsam's: rotation first, and the translation in the body."""
    return np.roll(block_diag(rotation.as_matrix().T, np.eye(3)), 3, axis=0)


def prepare_gtsam(covariances, steps):
    """The graph and its first guess, the same piecewise geodesic as ours. This is not timed."""
    times = np.linspace(0, 1, steps)
    via_steps = np.rint(TIMES * (steps - 1)).astype(int)
    rotations = Slerp(times[via_steps], ROTATIONS)(times)
    positions = np.column_stack([np.interp(times, times[via_steps], p) for p in POSITIONS.T])
    poses = [
        gtsam.Pose3(gtsam.Rot3(R), p) for R, p in zip(rotations.as_matrix(), positions, strict=True)
    ]
    states = [gtsam.StateData(2 * k, 2 * k + 1, times[k]) for k in range(steps)]
    graph, guess = gtsam.NonlinearFactorGraph(), gtsam.Values()
    for k in range(steps):
        before = min(k, steps - 2)
        guess.insert(2 * k, poses[k])
        guess.insert(2 * k + 1, poses[before].logmap(poses[before + 1]) * (steps - 1))
    for k in range(steps - 1):
        graph.add(gtsam.WnoaMotionFactorPose3(*states[k : k + 2], np.roll(ACCELERATION_DENSITY, 3)))
    for k, covariance in zip(via_steps, covariances, strict=True):
        change = to_gtsam_tangent(rotations[k])
        noise = gtsam.noiseModel.Gaussian.Covariance(change @ covariance @ change.T)
        graph.add(gtsam.PriorFactorPose3(2 * k, poses[k], noise))
    return graph, guess


def gtsam_settings(graph):
    """The benchmark credits gtsam with whichever of these is fastest."""
    for order_by in (
        gtsam.Ordering.ColamdNonlinearFactorGraph,
        gtsam.Ordering.NaturalNonlinearFactorGraph,
    ):
        for solver in ("MULTIFRONTAL_CHOLESKY", "SEQUENTIAL_CHOLESKY"):
            settings = gtsam.GaussNewtonParams()
            settings.setOrdering(order_by(graph))
            settings.setLinearSolverType(solver)
            yield settings


def fit_with_gtsam(graph, guess, settings):
    optimizer = gtsam.GaussNewtonOptimizer(graph, guess, settings)
    values = optimizer.optimize()
    marginals = gtsam.Marginals(graph, values)
    covariances = [marginals.marginalCovariance(key) for key in range(0, values.size(), 2)]
    return values, covariances, optimizer.iterations()


def fastest(jobs, rounds):
    """Each job's shortest time in ms. It runs twice a round, the second time with warm caches."""
    best = np.full(len(jobs), np.inf)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            for _ in range(2):
                wall, cpu = time.perf_counter(), time.process_time()
                job()
                # Wall time charges a long job for waiting, and CPU time a threaded one twice.
                seconds = min(time.perf_counter() - wall, time.process_time() - cpu or np.inf)
                best[index] = min(best[index], 1e3 * seconds)
    return best


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))


def beside_gtsam():
    print_header(
        "Via covariances", "K", "vftwin", "gtsam", "Ratio", "Iterations", "Paths", "Sigmas"
    )
    for coupled in (False, True):
        for steps, rounds in ((100, 40), (1000, 10)):
            covariances = via_covariances(coupled)
            problem = prepare_gtsam(covariances, steps)
            jobs = [partial(fit_with_vftwin, covariances, steps)]
            jobs += [partial(fit_with_gtsam, *problem, each) for each in gtsam_settings(problem[0])]
            ours, *theirs = fastest(jobs, rounds)
            fit, (values, marginals, iterations) = jobs[0](), jobs[1 + np.argmin(theirs)]()
            positions = [values.atPose3(2 * k).translation() for k in range(steps)]
            gap = np.linalg.norm(fit.mean[:, :3] - positions, axis=1).max()
            our_spread = np.trace(fit.covariance[:, :3, :3], axis1=1, axis2=2)
            their_spread = np.trace(np.array(marginals)[:, 3:, 3:], axis1=1, axis2=2)
            print_row(
                "coupled" if coupled else "block-diagonal",
                steps,
                f"{ours:.2f} ms",
                f"{min(theirs):.1f} ms",
                f"{min(theirs) / ours:.1f}",
                f"{fit.iterations}, {iterations}",
                f"{1e3 * gap:.1f} mm",
                f"{100 * np.abs(np.sqrt(our_spread / their_spread) - 1).max():.1f} %",
            )


def scaling():
    print_header("K", "Time", "Per step", "Peak memory", "Per step")
    sizes = (100, 1000, 10_000, 100_000)
    jobs = [partial(fit_with_vftwin, via_covariances(False), steps) for steps in sizes]
    for steps, job, ms in zip(sizes, jobs, fastest(jobs, rounds=4), strict=True):
        tracemalloc.start()  # It sees everything: the kernels allocate nothing themselves.
        job()
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        time_cells = f"{ms:.1f} ms", f"{1e3 * ms / steps:.1f} µs"
        print_row(f"{steps:,}", *time_cells, f"{peak / 1e6:.1f} MB", f"{peak / steps / 1e3:.1f} kB")


def letter_b():
    print_header("R", "`fit_lqt`", "Algorithm 1", "Ratio", "Iterations", "J")
    letter = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "letter_b.py"))
    strokes, _ = letter["synthetic_letters"]()
    via = via_points_from_demonstrations(Sphere(), letter["onto_sphere"](strokes))
    for cost in letter["CONTROL_COSTS"]:
        jobs = [
            partial(solver, Sphere(), via.means, via.covariances, control_cost=cost)
            for solver in (fit_lqt, fit_lqt_algorithm1)
        ]
        (ours, theirs), (fit, reference) = fastest(jobs, rounds=8), (job() for job in jobs)
        print_row(
            f"{cost:.0e}",
            f"{ours:.2f} ms",
            f"{theirs:.0f} ms",
            f"{theirs / ours:.0f}",
            f"{fit.iterations}, {reference.iterations}",
            f"{fit.cost:.4f}, {reference.cost:.4f}",
        )


if __name__ == "__main__":
    beside_gtsam()
    scaling()
    letter_b()
