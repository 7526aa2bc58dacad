"""`vftwin analyze` on trial tables: whole, with gaps, degenerate and wrong."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM

from vftwin.analysis.analysis import compare_conditions


def assert_anova(ours, trials):
    fit = AnovaRM(
        trials.dropna(), "score", "participant", ["fixture", "phantom"], None, "mean"
    ).fit()
    rows = fit.anova_table.to_numpy()
    for name, row in zip(("fixture", "phantom", "interaction"), rows, strict=True):
        assert [ours[name][key] for key in ("F", "df1", "df2", "p")] == pytest.approx(row)


def without(trials, query):
    return trials.assign(score=trials["score"].mask(trials.eval(query)))


def test_a_metric_can_be_named_as_in_the_header(command, trials):
    table = trials.assign(**{"Cut offset (mm)": trials["score"]})
    assert list(command.json(table, "--metric", "Cut offset (mm)")["anova"]) == ["cut_offset_mm"]


def test_repetitions_under_another_name_are_not_called_duplicates(command, trials):
    assert "no column repetition" in command.error(trials.rename(columns={"repetition": "Trial"}))


def test_means_and_tests_of_a_shuffled_table(command, trials):
    result = command.json(trials.sample(frac=1, random_state=0))
    assert_anova(result["anova"]["score"], trials)
    score = result["metrics"]["score"]
    cells = trials.groupby(["fixture", "phantom", "participant"])["score"].mean()
    assert score["no_fixture"]["overall"]["sd"] == pytest.approx(cells[0].std())
    assert score["fixture"]["phantoms"]["blue"]["mean"] == pytest.approx(cells[1, "blue"].mean())
    on_skin = stats.ttest_rel(cells[1, "skin"], cells[0, "skin"])
    assert score["difference"]["phantoms"]["skin"]["t"] == pytest.approx(on_skin.statistic)
    assert score["difference"]["overall"]["p"] == pytest.approx(
        result["anova"]["score"]["fixture"]["p"]
    )
    by_phantom = cells.groupby(["phantom", "participant"]).mean()
    assert len(score["pairwise"]) == 3
    for pair in score["pairwise"]:
        expected = stats.ttest_rel(by_phantom[pair["a"]], by_phantom[pair["b"]])
        assert pair["t"] == pytest.approx(expected.statistic)
    assert (score["notes"], result["simulated"]) == ([], False)


def test_a_missing_repetition_is_tolerated_and_named(command, trials):
    result = command.json(trials.drop(index=0))
    assert_anova(result["anova"]["score"], trials.drop(index=0))
    assert "P1 (skin without fixture)" in result["metrics"]["score"]["notes"][0]


@pytest.mark.parametrize("stray", ["", " and participant != 'P1'"])
def test_a_phantom_without_the_metric_is_left_out(command, trials, stray):
    result = command.json(without(trials, "phantom == 'white'" + stray))
    assert_anova(result["anova"]["score"], trials.query("phantom != 'white'"))
    assert "white" in result["metrics"]["score"]["notes"][0]


def test_who_lacks_a_condition_is_named_for_that_metric_alone(command, trials):
    gap = "participant == 'P3' and phantom == 'blue' and fixture == 1"
    table = without(trials, gap).assign(whole=trials["score"])
    result = command.json(table)
    assert_anova(result["anova"]["score"], trials.query("participant != 'P3'"))
    assert_anova(result["anova"]["whole"], trials)
    assert result["metrics"]["score"]["excluded"] == {"P3": ["blue with fixture"]}
    assert "Participant P3 is left out" in command.run(table)


def test_each_variant_is_compared_with_no_fixture_alone(command, trials):
    stiff = trials.query("fixture == 1").assign(score=lambda t: t["score"] ** 0.5)
    table = pd.concat([stiff.assign(condition="stiff"), trials])
    result = command.json(table)
    assert_anova(result["anova"]["score"], trials)
    against_none = pd.concat([trials.query("fixture == 0"), stiff])
    assert_anova(result["variants"]["stiff"]["anova"]["score"], against_none)
    assert "score: stiff against no fixture" in command.run(table)


def test_one_phantom_has_only_the_fixture_effect(command, trials):
    skin = trials.query("phantom == 'skin'")
    cells = skin.groupby(["fixture", "participant"])["score"].mean()
    anova = command.json(skin)["anova"]["score"]
    assert list(anova) == ["fixture"]
    assert anova["fixture"]["p_gg"] == pytest.approx(stats.ttest_rel(cells[1], cells[0]).pvalue)


DEGENERATE = {
    "one participant": (lambda t: t.query("participant == 'P1'"), "Fewer than two"),
    "one row": (lambda t: t[:1], "No value with the fixture"),
    "only with fixture": (lambda t: t.query("fixture == 1"), "No value without"),
    "between participants": (lambda t: t[(t.participant < "P4") == t.fixture], "Fewer than two"),
    "zero": (lambda t: t.assign(score=0), "No variance"),
    "constant": (lambda t: t.assign(score=0.1), "No variance"),
    "same effect for all": (lambda t: t.assign(score=0.1 + t.fixture), "No variance"),
}


@pytest.mark.parametrize("case", DEGENERATE)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_what_cannot_be_tested_says_so(command, trials, tmp_path, case):
    change, note = DEGENERATE[case]
    table = change(trials).rename(columns={"score": "cut_offset_mm"})
    effects = command.json(table)["anova"]["cut_offset_mm"].values()
    assert all(effect["F"] is None and effect["p_gg"] is None for effect in effects)
    shown = command.run(table, "--out", tmp_path / "out")
    assert note in shown
    assert "nan" not in shown
    assert note in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("words", [("no", "yes"), ("FALSE", "True"), ("0.0", "1E+00")])
def test_a_spreadsheets_table_gives_the_same_result(command, trials, tmp_path, words):
    saved = trials.assign(fixture=np.array(words)[trials["fixture"]])
    saved.loc[4, "phantom"] = "Blue. "
    text = saved.rename(columns={"participant": "Participant"}).to_csv(
        sep=";", decimal=",", index=False
    )
    (tmp_path / "saved.csv").write_text("Pilot study\n\n" + text, encoding="utf-16")
    assert command.json(tmp_path / "saved.csv") == command.json(trials)


def test_text_columns_are_named_and_yes_or_no_is_a_metric(command, trials):
    table = trials.assign(remark="", Done=trials["score"] > 9)
    table.loc[3, "remark"] = "lost the tool at 3 s"
    result = command.json(table)
    assert result["notes"] == ["Columns without numbers: remark."]
    share = table.query("fixture == 1")["Done"].mean()
    assert result["metrics"]["Done"]["fixture"]["overall"]["mean"] == pytest.approx(share)
    assert list(command.json(table, "--metric", "Done")["anova"]) == ["Done"]
    assert "did you mean 'score'" in command.error(table, "--metric", "scor")


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("score", "1.2x", "line 6, column score: expected a finite number, found '1.2x'"),
        ("score", "inf", "line 6, column score"),
        ("score", "1e200", "line 6, column score: 1e+200 is beyond the limit"),
        ("fixture", "2", "line 6, column fixture: expected 0 or 1"),
        ("participant", "", "line 6, column participant"),
        ("repetition", "2", "line 7: the same trial as in"),
        ("condition", "soft", "line 6, column condition"),
    ],
)
def test_a_wrong_cell_is_named(command, trials, tmp_path, column, cell, message):
    table = trials.assign(condition="").astype(str)
    table.loc[4, column] = cell
    assert message in command.error(table, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_wrong_table_is_refused(command, trials):
    assert "the same trial" in command.error(trials.drop(columns="phantom"))
    assert "no metric" in command.error(trials.assign(score="good"))
    assert "limit of 24" in command.error(trials.assign(phantom=trials.index))
    wide = trials.join(pd.DataFrame(np.ones((len(trials), 100))).add_prefix("m"))
    assert "limit of 100 metrics" in command.error(wide)
    assert "Give TRIALS.csv" in command.error()


def test_a_table_in_memory_needs_no_tidying(trials):
    rows = [
        {**row, "participant": int(row["participant"][1:]), "condition": None, "completed": True}
        for row in trials.to_dict("records")
    ]
    rows[0] |= {"score": None, "completed": None, "error": "failed"}
    result = compare_conditions(pd.DataFrame(rows), simulated=True).to_dict()
    assert_anova(result["anova"]["score"], trials.drop(index=0))
    assert (list(result["anova"]), result["simulated"]) == (["score", "completed"], True)
