"""A mixture of Riemannian Gaussians over time and a manifold, and regression on time."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from vftwin._types import Array
from vftwin.lqt._checks import unit_times
from vftwin.manifolds import Euclidean, Manifold, Product

MAX_ITERATIONS = 200
LIKELIHOOD_TOLERANCE = 1e-4  # Of the mean log-likelihood of a sample.


@dataclass(frozen=True, eq=False)
class GaussianMixture:
    """p(t, x) = Σᵢ πᵢ N((t, x) | μᵢ, Σᵢ) on R × M, with C components.

    Attributes:
        manifold: M.
        weights: πᵢ, (C,).
        means: μᵢ, the time and then the point, (C, 1 + point size).
        covariances: Σᵢ in the tangent space at μᵢ, time first, (C, 1 + d, 1 + d).
    """

    manifold: Manifold
    weights: Array = field(repr=False)
    means: Array = field(repr=False)
    covariances: Array = field(repr=False)

    def regress(self, times: ArrayLike) -> tuple[Array, Array]:
        """Gaussian mixture regression: p(x | t) as one Gaussian, for times in [0, 1].

        Each component is conditioned on t in its own tangent space. The mean is the Fréchet mean
        of the results, weighted by p(i | t). The covariance adds their spread about it to their
        own covariances, transported there.

        Returns:
            Means (n, point size), and covariances (n, d, d) in the tangent spaces at them.
        """
        manifold, centres = self.manifold, self.means[:, 1:]
        time_variances, cross = self.covariances[:, 0, 0], self.covariances[:, 1:, 0]
        slopes = cross / time_variances[:, None]
        remaining = self.covariances[:, 1:, 1:] - slopes[:, :, None] * cross[:, None, :]
        lags = unit_times(times).reshape(-1, 1) - self.means[:, 0]
        all_shares, _ = _softmax(
            np.log(self.weights) - 0.5 * (lags**2 / time_variances + np.log(time_variances))
        )
        means = np.empty((len(lags), manifold.point_size))
        covariances = np.empty((len(lags), manifold.dim, manifold.dim))
        for n, (lag, shares) in enumerate(zip(lags, all_shares, strict=True)):
            guesses = manifold.exp(centres, slopes * lag[:, None])
            means[n] = _frechet_mean(manifold, guesses, shares, guesses[shares.argmax()])
            mean = np.tile(means[n], (len(guesses), 1))
            carry = manifold.transport_matrix(guesses, mean)
            carry = carry @ manifold.transport_matrix(centres, guesses)
            offsets = manifold.log(mean, guesses)
            each = carry @ remaining @ carry.swapaxes(1, 2) + offsets[..., None] * offsets[:, None]
            covariances[n] = np.tensordot(shares, each, axes=1)
        return means, 0.5 * (covariances + covariances.swapaxes(1, 2))


def expectation_maximization(
    manifold: Manifold, samples: Array, shares: Array, floor: Array
) -> tuple[GaussianMixture, float]:
    """Fit a mixture to rows of (t, x).

    Args:
        manifold: Where x lives.
        samples: (N, 1 + point size).
        shares: A first guess at how much of each sample belongs to each component, (N, C).
        floor: Variances added to each component, so that none collapses, (1 + d,).

    Returns:
        The mixture, and the mean log-likelihood of a sample.
    """
    joint = Product(Euclidean(1), manifold)
    means = samples[shares.argmax(axis=0)]
    covariances = np.empty((len(means), joint.dim, joint.dim))
    likelihood = -math.inf
    for _ in range(MAX_ITERATIONS):
        shares = shares + 1e-12  # A component that loses all its samples keeps a mean.
        weights = shares.sum(axis=0) / shares.sum()
        log_densities = np.empty_like(shares)
        for i, share in enumerate((shares / shares.sum(axis=0)).T):
            means[i] = _frechet_mean(joint, samples, share, means[i], iterations=1)
            offsets = joint.log(np.tile(means[i], (len(samples), 1)), samples)
            covariances[i] = (offsets.T * share) @ offsets + np.diag(floor)
            log_densities[:, i] = _log_density(offsets, covariances[i])
        shares, log_totals = _softmax(np.log(weights) + log_densities)
        before, likelihood = likelihood, float(log_totals.mean())
        if abs(likelihood - before) < LIKELIHOOD_TOLERANCE:
            break
    order = np.argsort(means[:, 0])
    return GaussianMixture(manifold, weights[order], means[order], covariances[order]), likelihood


def _frechet_mean(
    manifold: Manifold, points: Array, weights: Array, guess: Array, iterations: int = 50
) -> Array:
    """The point at which the weighted logarithms of `points` cancel."""
    for _ in range(iterations):
        step = weights @ manifold.log(np.tile(guess, (len(points), 1)), points)
        guess = manifold.exp(guess[None], step[None])[0]
        if np.abs(step).max() < 1e-13:
            break
    return guess


def _log_density(offsets: Array, covariance: Array) -> Array:
    """log N(x | μ, Σ) for rows of Log_μ(x)."""
    root = np.linalg.cholesky(covariance)
    whitened = offsets @ np.linalg.inv(root).T
    normalizer = np.log(root.diagonal() * math.sqrt(math.tau)).sum()
    return -0.5 * np.einsum("ni,ni->n", whitened, whitened) - normalizer


def _softmax(logs: Array) -> tuple[Array, Array]:
    """exp(logs) with rows that sum to one, and the logarithm of what each summed to."""
    largest = logs.max(axis=1, keepdims=True)
    values = np.exp(logs - largest)
    totals = values.sum(axis=1, keepdims=True)
    return values / totals, largest + np.log(totals)
