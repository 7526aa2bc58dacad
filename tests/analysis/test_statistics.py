"""The statistics against statsmodels, and textbook formulas that share no code with ours."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import DescrStatsW

from vftwin.analysis.statistics import paired_differences, repeated_measures_anova, summarize

SHAPES = [(10, 2, 3), (10, 2, 2), (3, 2, 5), (25, 2, 4)]


def far_from_spherical(shape):
    rng = np.random.default_rng(sum(shape))
    noise = rng.normal(size=shape) * np.arange(1, shape[2] + 1) ** 2
    return 30 + noise + 3 * rng.normal(size=(shape[0], 1, 1)) + 2 * rng.normal(size=shape[1:])


def box_epsilon(values):
    """Box (1954), from the entries of the covariance between the levels."""
    s, k = np.cov(values, rowvar=False), values.shape[1]
    numerator = k**2 * (np.diag(s).mean() - s.mean()) ** 2
    spread = (s**2).sum() - 2 * k * (s.mean(axis=1) ** 2).sum() + k**2 * s.mean() ** 2
    return numerator / ((k - 1) * spread)


@pytest.mark.parametrize("shape", SHAPES)
def test_anova_equals_statsmodels(shape):
    cells = far_from_spherical(shape)
    index = pd.MultiIndex.from_product(map(range, shape), names=["who", "fixture", "phantom"])
    long = pd.DataFrame({"y": cells.ravel()}, index).reset_index()
    expected = AnovaRM(long, "y", "who", ["fixture", "phantom"]).fit().anova_table
    ours = repeated_measures_anova(cells)
    assert list(ours) == ["fixture", "phantom", "interaction"]
    for effect, row in zip(ours.values(), expected.to_numpy(), strict=True):
        assert [effect.F, effect.df1, effect.df2, effect.p] == pytest.approx(row, rel=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_greenhouse_geisser_equals_the_formula_of_box(shape):
    cells = far_from_spherical(shape)
    ours = repeated_measures_anova(cells)
    levels = {
        "fixture": cells.mean(axis=2),
        "phantom": cells.mean(axis=1),
        "interaction": cells[:, 1] - cells[:, 0],
    }
    for name, values in levels.items():
        effect, epsilon = ours[name], box_epsilon(values)
        assert effect.epsilon == pytest.approx(epsilon)
        corrected = stats.f.sf(effect.F, epsilon * effect.df1, epsilon * effect.df2)
        assert effect.p_gg == pytest.approx(corrected)
        assert epsilon < 0.95 or effect.df1 == 1


def test_partial_eta_squared_equals_the_ratio_of_sums_of_squares():
    cells = far_from_spherical((10, 2, 3))
    values = cells.mean(axis=1) - cells.mean(axis=(1, 2))[:, None]
    effect, total = 10 * (values.mean(axis=0) ** 2).sum(), (values**2).sum()
    ours = repeated_measures_anova(cells)["phantom"]
    assert ours.partial_eta_squared == pytest.approx(effect / total)


def test_paired_tests_and_holm_equal_statsmodels():
    rng = np.random.default_rng(1)
    pairs = [(rng.normal(shift, 1, 12), rng.normal(0, 1, 12)) for shift in (0.9, 0, 2, 0.8, 0.1)]
    ours = paired_differences(pairs)
    for test, (a, b) in zip(ours, pairs, strict=True):
        expected = DescrStatsW(a - b, ddof=1)
        assert (test.t, test.p, test.df) == pytest.approx(expected.ttest_mean())
        assert test.ci == pytest.approx(expected.tconfint_mean())
        assert test.cohen_dz == pytest.approx(expected.mean / expected.std)
    holm = multipletests([test.p for test in ours], method="holm")[1]
    assert [test.p_holm for test in ours] == pytest.approx(holm)


def test_the_papers_extensor_interval_follows_from_its_f():
    """The paper: a difference of 0.87 with F(1, 9) = 6.7434 has the interval 0.11 to 1.63."""
    noise = stats.zscore(np.arange(10.0), ddof=1)
    differences = 0.87 + noise * 0.87 * np.sqrt(10 / 6.7434)
    without = np.linspace(5, 14, 10)
    cells = np.stack([without, without + differences], axis=1)[:, :, None]
    (test,) = paired_differences([(without + differences, without)])
    assert pytest.approx(6.7434) == repeated_measures_anova(cells)["fixture"].F
    assert test.ci == pytest.approx((0.11, 1.63), abs=0.005)


def test_the_interval_of_a_mean_counts_participants_not_values():
    values = far_from_spherical((10, 2, 3))[:, 0]
    summary = summarize(values)
    assert (summary.n, summary.sd) == (10, pytest.approx(values.std(ddof=1)))
    assert summary.ci == pytest.approx(DescrStatsW(values.mean(axis=1)).tconfint_mean())


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_unit_does_not_matter(scale):
    cells = far_from_spherical((10, 2, 3))
    expected = repeated_measures_anova(cells)["interaction"].p_gg
    assert repeated_measures_anova(cells * scale)["interaction"].p_gg == pytest.approx(expected)


def test_rounding_is_not_taken_for_variance():
    without = np.random.default_rng(0).uniform(1, 9, (8, 3))
    cells = np.stack([without, without + 0.1], axis=1)
    anova = repeated_measures_anova(cells)
    assert (anova["fixture"].F, anova["interaction"].F) == (None, None)
    assert anova["phantom"].F > 0
    (test,) = paired_differences([(cells[:, 1, 0], cells[:, 0, 0])])
    assert (test.mean, test.p, test.p_holm) == (pytest.approx(0.1), None, None)
