import numpy as np
import pytest
from statsmodels.stats.power import TTestPower

from vftwin.analysis.power import PowerCurve
from vftwin.analysis.statistics import contrast_scores, repeated_measures_anova


def test_the_fixtures_power_is_that_of_a_paired_t_test():
    curve = PowerCurve((0.5**2, 0.3**2, 0.8**2))
    for powers, dz in zip(curve.power([5, 10, 30]), (0.5, 0.3, 0.8), strict=True):
        assert powers == pytest.approx([TTestPower().power(dz, n, 0.05) for n in (5, 10, 30)])
    assert curve.participants_needed() == [34, 15, 90]  # Cohen's tables


def test_power_is_how_often_the_anova_finds_the_effect():
    random = np.random.default_rng(0)
    means = np.array([[0.0, 0.5, 0.2], [0.3, 1.5, 0.7]])

    def study(participants):
        noise = random.normal(size=(participants, 2, 3)) * [0.5, 1.0, 1.3]  # Not spherical.
        return means + noise + random.normal(size=(participants, 1, 1))

    studies = [repeated_measures_anova(study(15)) for _ in range(1000)]
    for name, scores in contrast_scores(study(5000)).items():
        found = np.mean([each[name].p_gg < 0.05 for each in studies])
        assert 0.1 < found < 0.9
        assert PowerCurve.from_scores(scores).power(15)[0, 0] == pytest.approx(found, abs=0.05)


def test_the_estimate_is_unbiased_and_its_interval_covers_the_truth():
    differences = np.random.default_rng(1).normal(0.6, 1, (200, 10))
    fs = 10 * differences.mean(axis=1) ** 2 / differences.var(axis=1, ddof=1)
    curves = [PowerCurve.from_f(f, 10) for f in fs]
    middle, low, high = np.transpose([curve.noncentrality for curve in curves])
    assert np.mean(middle > 0.36) == pytest.approx(0.5, abs=0.08)
    assert np.mean((low <= 0.36) & (high >= 0.36)) == pytest.approx(0.95, abs=0.04)


def test_no_effect_has_the_tests_level_and_a_huge_one_is_certain():
    none, huge = (PowerCurve.from_f(f, 10) for f in (0.01, 1e15))
    assert none.power([4, 100])[0] == pytest.approx(0.05)
    assert none.participants_needed()[0] is None
    assert huge.power([4, 100]) == pytest.approx(1)
