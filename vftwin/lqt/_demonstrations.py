"""Via points from several demonstrations of a whole path."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._types import Array
from vftwin.lqt._checks import MAX_STEPS, normalized, point_table, whole_number
from vftwin.lqt._mixture import GaussianMixture, expectation_maximization
from vftwin.lqt._problem import interpolate
from vftwin.manifolds import Manifold
from vftwin.manifolds._arrays import as_floats
from vftwin.manifolds._product import check_manifold, factors_of

MAX_COMPONENTS = 50
SAMPLES = 200  # Of each demonstration.
STARTS = 3
RELATIVE_SIGMA, ABSOLUTE_SIGMA = 1e-3, 1e-6


@dataclass(frozen=True, eq=False)
class LearnedViaPoints:
    """Via points to hand to `fit_lqt`, and the model that they were read from.

    Attributes:
        times: Evenly spaced from 0 to 1, (J,).
        means: (J, point size).
        covariances: In the tangent spaces at `means`, (J, d, d).
        mixture: The Gaussian mixture of the demonstrations.
    """

    times: Array
    means: Array
    covariances: Array = field(repr=False)
    mixture: GaussianMixture = field(repr=False)


def via_points_from_demonstrations(
    manifold: Manifold,
    demonstrations: Iterable[ArrayLike],
    *,
    times: Iterable[ArrayLike] | None = None,
    components: int = 10,
    count: int = 10,
    seed: int = 0,
) -> LearnedViaPoints:
    """Fit a Gaussian mixture to demonstrations, and read via points off it by regression on time.

    Each demonstration is stretched to the times [0, 1] and resampled at 200 of them, so all count
    alike whatever their length. No standard deviation comes out below a thousandth of the
    demonstrations' extent, nor below 1e-6.

    Args:
        manifold: Where the demonstrations live.
        demonstrations: Arrays (nᵢ, point size), each of at least two points.
        times: For each demonstration its nᵢ increasing times, in any unit. By default its points
            are evenly spaced in time.
        components: How many Gaussians the mixture has, at most 50.
        count: How many via points to return.
        seed: The best of three runs of expectation-maximisation is kept. The first starts from
            equal slices of time; this seeds the slices of the others.

    Raises:
        InputError: If an argument is wrong.
    """
    check_manifold(manifold)
    components = whole_number(components, "components", 1, MAX_COMPONENTS)
    count = whole_number(count, "count", 2, MAX_STEPS - 2)
    random = np.random.default_rng(whole_number(seed, "seed", 0, 2**64 - 1))
    samples = _samples(manifold, demonstrations, times)
    floor = _variance_floor(manifold, samples[:, 1:])
    runs = []
    for start in range(STARTS):
        jitter = random.uniform(-0.35, 0.35, components - 1) if start else 0.0
        edges = (np.arange(1, components) + jitter) / components
        shares = np.eye(components)[np.searchsorted(edges, samples[:, 0])]
        runs.append(expectation_maximization(manifold, samples, shares, floor))
    mixture, _ = max(runs, key=lambda run: run[1])
    via_times = np.linspace(0.0, 1.0, count)
    means, covariances = mixture.regress(via_times)
    return LearnedViaPoints(via_times, manifold.normalize(means), covariances, mixture)


def _samples(
    manifold: Manifold, demonstrations: Iterable[ArrayLike], times: Iterable[ArrayLike] | None
) -> Array:
    """Rows of (t, x) from all demonstrations."""
    paths = _listed(demonstrations, "demonstrations")
    clocks = [None] * len(paths) if times is None else _listed(times, "times")
    if len(clocks) != len(paths):
        raise InputError(
            f"times must have one array for each of the {len(paths)} demonstrations, "
            f"got {len(clocks)}"
        )
    grid = np.linspace(0.0, 1.0, SAMPLES)
    samples = []
    for index, (path, clock) in enumerate(zip(paths, clocks, strict=True)):
        name = f"demonstrations[{index}]"
        points = point_table(manifold, path, name)
        if len(points) < 2:
            raise InputError(f"{name} must have at least 2 points, got {len(points)}")
        points = normalized(manifold, points, name)
        place = np.interp(grid, _phase(clock, len(points), index), np.arange(len(points)))
        samples.append(np.column_stack([grid, interpolate(manifold, points, place)]))
    return np.concatenate(samples)


def _listed(arrays: Iterable[ArrayLike], name: str) -> list[ArrayLike]:
    listed = list(arrays) if np.iterable(arrays) else []
    if not listed:
        raise InputError(f"{name} must be a list of at least one array, got {arrays!r}")
    return listed


def _phase(clock: ArrayLike | None, length: int, index: int) -> Array:
    """The times of one demonstration, stretched to [0, 1]."""
    if clock is None:
        return np.linspace(0.0, 1.0, length)
    name = f"times[{index}]"
    times = as_floats(clock, name)
    if times.shape != (length,):
        raise InputError(f"{name} must have shape ({length},), one per point, got {times.shape}")
    advances = (times[1:] > times[:-1]) & np.isfinite(times[1:]) & np.isfinite(times[:-1])
    if not advances.all():
        row = np.argmin(advances)
        raise InputError(
            f"{name} must be finite and increase, got {times[row]} and then {times[row + 1]} "
            f"in rows {row} and {row + 1}"
        )
    return (times - times[0]) / (times[-1] - times[0])


def _variance_floor(manifold: Manifold, points: Array) -> Array:
    """For time and each tangent axis. Each factor has its own, since their units differ."""
    offsets = manifold.log(np.tile(points[0], (len(points), 1)), points)
    extents = np.ones(1 + manifold.dim)
    for _, _, tangent in factors_of(manifold):
        extents[1:][tangent] = np.linalg.norm(offsets[:, tangent], axis=1).max()
    return np.maximum(RELATIVE_SIGMA * extents, ABSOLUTE_SIGMA) ** 2
