"""What `analyze` shows and writes."""

import csv
import json
import re
import subprocess
import sys
from html import escape

import jinja2
import numpy as np
import pandas as pd
import pytest

from vftwin.analysis.analysis import compare_conditions
from vftwin.analysis.paper import PUBLISHED
from vftwin.report.study import render_report
from vftwin.report.study_plots import plot_participants
from vftwin.report.study_tables import (
    SIMULATED,
    Section,
    Table,
    effects_section,
    metric_section,
    paper_section,
)


def test_means_stand_in_the_papers_layout_and_beside_its_figures(trials):
    seconds = trials["phantom"].map({"skin": 30, "blue": 20, "white": 70}) + trials["fixture"]
    analysis = compare_conditions(trials.assign(completion_time_s=seconds), simulated=True)
    means = metric_section("time", analysis.metrics["completion_time_s"]).tables[0]
    assert means.header == ["", "Mean", "skin", "blue", "white"]
    assert means.rows[1] == ["Fixture", "41.0 ± 22.2", "31.0 ± 0.0", "21.0 ± 0.0", "71.0 ± 0.0"]
    beside = paper_section(analysis).tables[0]
    assert beside.header == ["", "Simulated", "95 % CI", "Paper"]
    assert beside.rows[4] == ["Fixture", "41.0 ± 22.2", "41.0 to 41.0", "43.9 ± 24.5"]
    assert paper_section(compare_conditions(trials)) is None


@pytest.mark.parametrize("metric", PUBLISHED)
def test_the_papers_overall_means_agree_with_its_phantoms(metric):
    published = PUBLISHED[metric]
    for level in (False, True):
        means = [published.figure(level, phantom)[0] for phantom in published.phantoms]
        rounding = 10.0**-published.decimals
        assert published.figure(level)[0] == pytest.approx(np.mean(means), abs=rounding)


def test_each_participant_has_a_line(trials):
    figure = plot_participants(
        "score", compare_conditions(trials).metrics["score"], {}, simulated=False
    )
    drawn = [line[:, 1] for line in figure.axes[1].collections[0].get_segments()]
    blue = trials.query("phantom == 'blue'").pivot_table("score", "participant", "fixture")
    np.testing.assert_allclose(drawn, blue)


def test_names_stay_text_everywhere(command, trials, tmp_path):
    names = {"P1": "<script>alert(1)</script>", "P2": "=1+1", "skin": r"$\oops$ [/red] 皮"}
    table = trials.replace(names).rename(columns={"score": "@<b>[bold]x"})
    shown = command.run(table, "--out", tmp_path / "out")
    assert names["skin"] in shown
    assert "@<b>[bold]x" in shown
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert not re.search("<script|<b>", page)
    assert escape(names["P1"]) in page
    assert {link[:15] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:image/png;"}
    with (tmp_path / "out/metrics.csv").open(encoding="utf-8") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[:1] in ("=", "@")]
    written = json.loads((tmp_path / "out/analysis.json").read_text())
    assert command.json(tmp_path / "out/metrics.csv") == written == command.json(table)


def test_simulated_data_stays_marked(command, trials, tmp_path):
    trials.to_csv(tmp_path / "trials.csv", index=False)
    assert SIMULATED not in command.run(tmp_path / "trials.csv")
    (tmp_path / "study.json").write_text('{"format_version": 1, "simulated": true}')
    assert SIMULATED in command.run(tmp_path / "trials.csv", "--out", tmp_path / "out")
    assert SIMULATED in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert command.json(tmp_path / "out/metrics.csv")["simulated"]
    (tmp_path / "study.json").write_text('{"format_version": 2}')
    assert "newer vftwin" in command.error(tmp_path / "trials.csv")


def test_an_input_is_never_overwritten(command, trials, tmp_path):
    trials.to_csv(tmp_path / "metrics.csv", index=False)
    assert "would overwrite" in command.error(tmp_path / "metrics.csv", "--out", tmp_path)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "metrics.csv"), trials)


def test_another_template_can_add_sections(trials):
    class Extended(jinja2.PackageLoader):
        def get_source(self, environment, template):
            if template != "more.html":
                return super().get_source(environment, template)
            source = (
                '{% extends "study.html" %}{% from "study_tables.html" import show %}'
                "{% block sections %}{{ show(power) }}{% endblock %}"
            )
            return source, None, None

    power = Section("Power", [Table("Chance", ["n", "%"], [["10", "64"]])])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jinja2, "PackageLoader", Extended)
        page = render_report(compare_conditions(trials), "more.html", power=power)
    assert page.index("<td>64</td>") < page.index("<h2>score</h2>")


def test_a_study_in_which_every_trial_failed_has_a_report(trials):
    analysis = compare_conditions(trials.assign(score=None, error="failed"), simulated=True)
    assert analysis.to_dict()["anova"] == {}
    assert "6 simulated participants" in render_report(analysis)


def test_tables_need_neither_plots_nor_the_simulator(trials, tmp_path):
    trials.to_csv(tmp_path / "trials.csv", index=False)
    arguments = ["-X", "importtime", "-m", "vftwin", "analyze", tmp_path / "trials.csv"]
    run = subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
    loaded = set(re.findall(r"\| +(\w+)$", run.stderr.decode(), re.MULTILINE))
    assert "pandas" in loaded
    assert not loaded & {"matplotlib", "pybullet", "numba", "statsmodels"}


def test_one_phantom_stands_beside_the_papers_figures_for_that_phantom(trials):
    on_skin = trials.query("phantom == 'skin'").rename(columns={"score": "completion_time_s"})
    [table] = effects_section(compare_conditions(on_skin), ["completion_time_s"]).tables
    assert table.rows[-1][:3] == ["Paper, on skin", "36.4 ± 19.7", "37.2 ± 19.9"]
