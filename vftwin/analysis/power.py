"""The chance that a study of n participants detects an effect, judged from one that was run."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, stats

from vftwin._types import Array
from vftwin.analysis import paper
from vftwin.analysis.analysis import Analysis
from vftwin.analysis.statistics import CONFIDENCE, contrast_scores

ALPHA = 0.05
WANTED_POWER = 0.8
MOST_PARTICIPANTS = 1000
SIZES = (4, 6, 8, 10, 12, 15, 20, 30, 40, 60, 100)
# SciPy's noncentral F fails far above this, and the power is 1 far below it.
_MOST_NONCENTRALITY = 1e5


@dataclass(frozen=True)
class PowerCurve:
    """Of an effect's Greenhouse-Geisser test, on k contrasts with mean m and covariance S.

    Its F is taken as a noncentral F whose numerator and denominator have the right means and
    variances. That is exact for k = 1, as for the fixture's effect.

    Attributes:
        noncentrality: λ = |m|²/σ² with σ² = tr S²/tr S: its estimate, then its interval's ends.
        df: εk.
        noise_along: mᵀSm/(σ²|m|²), the variance in the effect's direction over the typical one.
    """

    noncentrality: tuple[float, ...]
    df: float = 1.0
    noise_along: float = 1.0

    @classmethod
    def from_f(cls, f: float, n: int, df: float = 1.0, noise_along: float = 1.0) -> "PowerCurve":
        """Each λ makes the F of n participants a quantile: the estimate makes it the median.

        Taking the observed effect for the true one instead would find power in pure noise.
        """

        def solve(share: float) -> float:
            def excess(noncentrality: float) -> float:
                return float(_cdf(f, n, noncentrality, df, noise_along)) - share

            if excess(0) <= 0:
                return 0.0
            if excess(_MOST_NONCENTRALITY) >= 0:
                return _MOST_NONCENTRALITY
            return float(optimize.brentq(excess, 0, _MOST_NONCENTRALITY))

        shares = (0.5, (1 + CONFIDENCE) / 2, (1 - CONFIDENCE) / 2)
        return cls(tuple(map(solve, shares)), df, noise_along)

    @classmethod
    def from_scores(cls, scores: Array) -> "PowerCurve":
        """From a study's (participants, k) contrasts, which must vary."""
        m, S = scores.mean(axis=0), np.atleast_2d(np.cov(scores, rowvar=False))
        typical = np.sum(S**2) / np.trace(S)
        noise_along = m @ S @ m / (typical * m @ m) if m.any() else 1.0
        f = len(scores) * m @ m / np.trace(S)
        return cls.from_f(f, len(scores), np.trace(S) / typical, noise_along)

    def power(self, participants: ArrayLike) -> Array:
        """(3, sizes): the estimate and the two ends of its interval."""
        n = np.atleast_1d(participants)
        critical = stats.f.isf(ALPHA, self.df, self.df * (n - 1))
        return 1 - _cdf(critical, n, np.c_[list(self.noncentrality)], self.df, self.noise_along)

    def participants_needed(self) -> list[int | None]:
        """For the wanted power: the estimate, the fewest and the most. None is out of reach."""
        sizes = np.arange(2, MOST_PARTICIPANTS + 1)
        middle, low, high = self.power(sizes) >= WANTED_POWER
        return [int(sizes[row][0]) if row.any() else None for row in (middle, high, low)]


def power_curves(analysis: Analysis) -> Iterator[tuple[str, str, str, PowerCurve]]:
    """Condition, metric, effect and curve, for every effect that could be tested."""
    for condition, results in analysis.conditions.items():
        for metric, result in results.items():
            for name, effect in result.anova.items():
                if effect.F is not None:
                    scores = contrast_scores(result.cells)[name]
                    yield condition, metric, name, PowerCurve.from_scores(scores)


def published_curve(metric: str) -> PowerCurve | None:
    """For the fixture's effect, from the F that the paper prints."""
    if metric not in paper.PUBLISHED or "fixture" not in paper.PUBLISHED[metric].anova:
        return None
    f, _ = paper.PUBLISHED[metric].anova["fixture"]
    return PowerCurve.from_f(f, paper.PARTICIPANTS)


def power_table(analysis: Analysis) -> pd.DataFrame:
    """The content of `power.csv`."""
    columns = ["condition", "metric", "effect", "participants", "power", "power_low", "power_high"]
    rows = [
        (*names, size, *chances)
        for *names, curve in power_curves(analysis)
        for size, chances in zip(SIZES, curve.power(SIZES).T.round(4).tolist(), strict=True)
    ]
    return pd.DataFrame(rows, columns=columns)


def _cdf(f: ArrayLike, n: Any, noncentrality: Any, df: float, noise_along: float) -> Array:
    total = np.maximum(n * noncentrality, 1e-9)  # At 0, some SciPy releases give NaN.
    scale = (df + 2 * noise_along * total) / (df + 2 * total)
    shift = np.minimum(total / scale, _MOST_NONCENTRALITY)
    # And they do far out in the lower tail.
    return np.nan_to_num(stats.ncf.cdf(f, df / scale, df * (n - 1), shift))
