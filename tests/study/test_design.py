from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy import stats

from vftwin import InputError
from vftwin.scenario.operator_settings import OperatorSettings
from vftwin.study.design import plan_study
from vftwin.study.population import POPULATION, draw_people

PHANTOMS = ["skin", "blue", "white"]
FIXED = {"fixed": {"controller.variable_stiffness": False}}


def by_participant(design):
    trials = defaultdict(list)
    for trial in design.trials():
        trials[trial.participant].append(trial)
    return list(trials.values())


def test_the_papers_design_has_each_trial_once_with_its_own_seed():
    design = plan_study(10, PHANTOMS, 2, 0)
    trials = list(design.trials())
    assert len(trials) == design.trial_count == 120
    assert len({tuple(trial.keys.values()) for trial in trials}) == 120
    assert len({trial.seed for trial in trials}) == 120
    assert set(Counter((trial.phantom, trial.fixture) for trial in trials).values()) == {20}


def test_phantoms_form_a_latin_square_and_half_start_with_the_fixture():
    people = by_participant(plan_study(10, PHANTOMS, 2, 0))
    orders = [[trial.phantom for trial in trials[::4]] for trials in people]
    for first in (0, 3, 6):
        square = np.array(orders[first : first + 3])
        assert all(set(line) == set(PHANTOMS) for line in [*square, *square.T])
    methods = [[trial.fixture for trial in trials] for trials in people]
    assert methods == [[1, 1, 0, 0] * 3] * 5 + [[0, 0, 1, 1] * 3] * 5


def test_a_participant_is_one_person_in_every_condition_and_unlike_the_others():
    people = by_participant(plan_study(6, PHANTOMS, 2, 0, conditions=FIXED))
    persons = [{trial.scenario.operator for trial in trials} for trials in people]
    assert [len(each) for each in persons] == [1] * 6
    for trait in POPULATION:
        assert len({getattr(person, trait) for (person,) in persons}) > 3


def test_a_condition_changes_its_own_trials_only():
    plain = list(plan_study(4, PHANTOMS, 1, 0).trials())
    wider = list(plan_study(4, PHANTOMS, 1, 0, conditions=FIXED).trials())

    def content(trials):
        return {(*trial.keys.values(), trial.seed, trial.scenario) for trial in trials}

    added = [trial for trial in wider if trial.condition]
    assert content(wider) - content(added) == content(plain)
    assert len(added) == 12
    assert all(
        trial.fixture and not trial.scenario.controller.variable_stiffness for trial in added
    )


@pytest.mark.parametrize(
    "overrides", [{"operator.hand_stiffness": 555}, {"operator": {"hand_stiffness": 555}}]
)
def test_an_override_of_a_trait_holds_for_everybody(overrides):
    persons = {t.scenario.operator for t in plan_study(4, ["skin"], 1, 0, overrides).trials()}
    assert len(persons) == 4
    assert {person.hand_stiffness for person in persons} == {555}


def test_the_seed_draws_the_people_and_more_people_change_none():
    assert draw_people(40, 3)[:10] == draw_people(10, 3) != draw_people(10, 4)
    assert draw_people(1, 3) == draw_people(10, 3)[:1]


def test_traits_follow_their_distributions_and_make_valid_people():
    people = draw_people(512, 0)
    for person in people:
        OperatorSettings(**person)
    for name, trait in POPULATION.items():
        uncut = stats.lognorm(trait.log_sd, scale=trait.median)
        low, high = uncut.cdf([trait.least, trait.most])
        shares = (uncut.cdf([person[name] for person in people]) - low) / (high - low)
        assert stats.kstest(shares, "uniform").statistic < 0.03


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("hand_stiffness", 50, 800),
        ("hand_damping", 5, 40),
        ("hand_mass", 0.2, 3),
        ("wrist_stiffness", 0.5, 12),
        ("wrist_damping", 0.02, 0.1),
        ("tremor_mm", 0.03, 0.15),
        ("tremor_frequency", 6, 12),
        ("visual_delay", 0.117, 0.2),
    ],
)
def test_traits_stay_within_human_ranges(name, least, most):
    assert least <= POPULATION[name].least < POPULATION[name].most <= most


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"phantoms": ["skin", "skin"]}, "two are named 'skin'"),
        ({"phantoms": ["skni"]}, "did you mean 'skin'"),
        ({"phantoms": []}, "1 to 24 phantoms, found 0"),
        ({"participants": 10**9}, "1 to 10,000 participants"),
        ({"repetitions": 10**9}, "1 to 200,000 trials"),
        ({"conditions": {"a": {}, "A.": {}}}, "two are named"),
        ({"conditions": {"n/a": {}}}, "cannot be a name"),
        ({"conditions": {"": {}}}, "cannot be a name"),
        ({"conditions": {"x": {"operator.drift_mm": 1}}}, "same person"),
        (
            {"conditions": {"x": {"fixture.via_points": 1}}},
            r"conditions\['x'\]: fixture.via_points",
        ),
    ],
)
def test_bad_settings_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        plan_study(
            **{"participants": 2, "phantoms": ["skin"], "repetitions": 1, "seed": 0} | changes
        )
