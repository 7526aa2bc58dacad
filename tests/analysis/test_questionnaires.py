from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vftwin
from vftwin import InputError
from vftwin._files.notes import collected
from vftwin.analysis.questionnaires import SUS_ITEMS, TLX_SCALES, read_sus, read_tlx


def forms(items, *answers):
    return pd.DataFrame(answers, columns=items).assign(
        participant=[f"P{1 + index // 2}" for index in range(len(answers))],
        fixture=[index % 2 for index in range(len(answers))],
    )


@pytest.mark.parametrize("spelling", ["q{}", "SUS{:02}", "Q{}. I found it"])
def test_sus_scores(tmp_path, spelling):
    items = [spelling.format(number) for number in range(1, 11)]
    answers = [[5, 1] * 5, [1, 5] * 5, [3] * 10, [5, 4, 2, 1, 2, 3, 2, 4, 5, 2], [3] * 9 + [None]]
    forms(items, *answers).to_csv(tmp_path / "sus.csv", index=False)
    with collected() as notes:
        source = read_sus(tmp_path / "sus.csv")
    # The fourth: 4 + 1 + 1 + 4 + 1 + 2 + 1 + 1 + 4 + 3 = 22 points.
    np.testing.assert_array_equal(source.rows["sus"], [100, 0, 50, 55, np.nan])
    assert "line 6: an answer is missing" in notes[0]


def test_seven_points_in_words_are_scaled_onto_five():
    with collected() as notes:
        rows = read_sus(Path(__file__).parent / "samples" / "sus_seven_words.csv").rows
    assert rows.groupby("fixture")["sus"].mean().round(1).tolist() == [63.3, 79.7]
    assert "seven points" in notes[0]


@pytest.mark.parametrize(
    ("odd", "even", "last", "score"),
    [
        ("Somewhat agree", "Strongly disagree", "Neither agree nor disagree", 82.5),
        ("Agree", "Disagree strongly", "Neither", 82.5),
        ("Agree", "Slightly disagree", "Neutral", (25 + 16 + 3) / 0.6),
        ("6 - Agree", "Disagree (2)", "4", (25 + 20 + 3) / 0.6),
        ("7 (Strongly agree)", "1 (Strongly disagree)", "6", (30 + 24 + 1) / 0.6),
    ],
)
def test_the_words_of_all_items_together_tell_the_scale(odd, even, last, score):
    with collected() as notes:
        source = read_sus(forms(SUS_ITEMS, [odd, even] * 4 + [odd, last]))
    assert source.rows["sus"][0] == pytest.approx(score)
    assert bool(notes) == (score != 82.5)


@pytest.mark.parametrize(
    ("odd", "even", "refusal"),
    [
        ("Agree", "Slightly disagree", "six or seven points"),
        ("Strongly agree", "Completely agree", "no scale"),
        ("1 - Strongly agree", "Disagree", "do not agree"),
        ("0 - Strongly disagree", "Agree", "do not agree"),
        ("Agree a bit", "Agree", "found 'Agree a bit'"),
    ],
)
def test_a_scale_that_cannot_be_told_is_refused(odd, even, refusal):
    with pytest.raises(InputError, match=refusal):
        read_sus(forms(SUS_ITEMS, [odd, even] * 5))


def test_an_option_without_its_questionnaire_is_noted(trials):
    with collected() as notes:
        vftwin.analyze(trials, sus_items="q2:q11", tlx_scale=100)
    assert notes == ["sus_items is not used without sus.", "tlx_scale is not used without tlx."]


def test_raw_tlx_is_the_mean_out_of_twenty(tmp_path):
    items = ["Mental Demand", *TLX_SCALES[1:]]
    forms(items, [0, 20, 5, 10, 15, 10], [20] * 6).to_csv(tmp_path / "tlx.csv", index=False)
    assert list(read_tlx(tmp_path / "tlx.csv").rows["raw_tlx"]) == [10, 20]
    assert list(read_tlx(tmp_path / "tlx.csv", 100).rows["raw_tlx"]) == [2, 4]


@pytest.mark.parametrize("answer", [0, 6, 2.5])
def test_an_answer_off_the_scale_is_refused(command, answer):
    message = command.error("--sus", forms(SUS_ITEMS, [3] * 9 + [answer]))
    assert "line 2, column q10: expected a whole number from 1 to 5" in message


def test_a_form_to_100_needs_its_option(command):
    table = forms(TLX_SCALES, [50] * 6)
    assert "--tlx-scale 100" in command.error("--tlx", table)
    result = command.json("--tlx", table, "--tlx-scale", "100")
    assert result["metrics"]["raw_tlx"]["no_fixture"]["overall"]["mean"] == 10


def test_ratings_of_a_whole_method_join_the_trials(command, trials):
    ratings = forms(SUS_ITEMS, *([3] * 9 + [last] for last in (5, 4, 5, 3, 5, 2)))
    result = command.json(trials, "--sus", ratings)
    assert result["metrics"]["score"] == command.json(trials)["metrics"]["score"]
    assert result["metrics"]["sus"]["difference"]["overall"]["mean"] == pytest.approx(5)
    assert result["anova"]["sus"]["fixture"]["F"] == pytest.approx(12)
    assert list(result["metrics"]["sus"]["excluded"]) == ["P4", "P5", "P6"]
    assert "has already" in command.error(trials.assign(SUS=70), "--sus", ratings)
