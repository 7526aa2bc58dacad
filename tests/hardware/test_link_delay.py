"""The estimate of the link's delay, against a link whose every message is timed."""

import numpy as np
import pytest
from vftwin_hw.link_delay import LinkDelay

TICK, COMPUTING, INSIDE_THE_DVRK = 0.005, 0.001, 0.002
PHASES = np.linspace(0, 0.0099, 12)


def ages(seconds, one_way=0.0007, rate=200, phase=0.002):
    """Of the newest pose that has arrived at each tick, when its wrench is sent."""
    ticks = 1 + phase + np.arange(round(seconds / TICK)) * TICK
    stamps = np.floor((ticks - one_way) * rate) / rate
    return ticks + COMPUTING - stamps


def estimates(*stretches):
    """Of a run that begins after the wait for the robot, on a link like its first stretch."""
    link, values = LinkDelay(), []
    for age in stretches[0][:60]:
        link.record(age)
    link.begin()
    for age in np.concatenate(stretches):
        link.record(age)
        values.append(link.value)
    return np.array(values)


@pytest.mark.parametrize("rate", [100, 200])
def test_a_healthy_link_stays_within_15_ms_on_a_busy_computer(rate):
    random = np.random.default_rng(0)
    for phase in PHASES:
        healthy = ages(5, rate=rate, phase=phase)
        late = random.uniform(0, 0.03, len(healthy)) * (random.random(len(healthy)) < 0.03)
        assert estimates(healthy + late).max() <= 0.015


@pytest.mark.parametrize("rate", [100, 200])
@pytest.mark.parametrize("one_way", [0.005, 0.015, 0.03, 0.06])
def test_it_is_within_a_tick_of_the_true_round_trip(rate, one_way):
    for phase in PHASES:
        link = ages(2, one_way, rate, phase)
        truth = link.mean() + one_way + INSIDE_THE_DVRK
        assert estimates(link)[-1] == pytest.approx(truth, abs=TICK)


def test_late_ticks_change_nothing_even_eight_in_a_row():
    stall = np.arange(1, 9) * TICK
    assert len(set(estimates(ages(1), [0.039], ages(1), stall, ages(1)))) == 1


def test_it_follows_a_link_that_turns_slow_in_a_quarter_second_and_recovers_in_one_step():
    values = estimates(ages(1), ages(1, 0.025), ages(2))
    assert values[250] == values[399] >= 0.05
    assert set(values[400:]) == {values[399], values[0]}
    assert values[400 + 270] == values[0]


def test_a_jittery_link_does_not_make_it_flicker():
    slow = ages(30, 0.02)
    values = estimates(slow + np.random.default_rng(0).exponential(0.003, len(slow)))[200:]
    assert np.ptp(values) <= 0.003
    assert np.count_nonzero(np.diff(values)) <= 10


def test_a_run_begins_with_the_present_link():
    link = LinkDelay()
    for age in (*ages(1, 0.03), *ages(0.3)):
        link.record(age)
    link.begin()
    assert link.value == estimates(ages(1))[-1]


@pytest.mark.parametrize("ahead", [0.005, 0.019])
def test_a_robots_clock_that_is_ahead_does_not_hide_a_link_that_turns_slow(ahead):
    healthy, slow = ages(1), ages(1, 0.025)
    values = estimates(healthy - ahead, slow - ahead)
    assert 0 < values[199] <= 0.015
    assert values[-1] >= estimates(slow)[-1] - 2 * healthy.min() - 0.001


def test_one_that_is_behind_errs_toward_a_softer_fixture():
    assert estimates(ages(1) + 0.01)[-1] > estimates(ages(1))[-1] + 0.01


def test_one_wild_stamp_is_not_taken_for_a_clock():
    assert len(set(estimates(ages(1), [-5.0], ages(1)))) == 1
