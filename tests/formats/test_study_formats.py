"""The folder of a small simulated study opens in every release."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from vftwin.analysis.analysis import compare_conditions
from vftwin.analysis.power import power_table
from vftwin.analysis.trials import is_simulated, read_trials
from vftwin.study.folder import StudyFolder, read_manifest
from vftwin.study.results import trial_table

SAMPLE = Path(__file__).parent / "study"


@pytest.fixture
def folder(tmp_path):
    design, _ = read_manifest(SAMPLE / "study.json")
    return StudyFolder(shutil.copytree(SAMPLE, tmp_path / "study"), design)


def assert_keeps(table, name):
    stored = pd.read_csv(SAMPLE / name, keep_default_na=False)
    pd.testing.assert_frame_equal(table[list(stored)].astype(stored.dtypes), stored, atol=2e-4)


def test_the_design_and_the_trials_open_whole(folder):
    assert not list(folder.pending())
    assert_keeps(trial_table(folder), "trials.csv")
    assert not folder.design.scenarios["fixed"]["short"].controller.variable_stiffness


def test_the_tables_open_whole():
    assert is_simulated(SAMPLE / "trials.csv")
    assert_keeps(
        power_table(compare_conditions(read_trials(SAMPLE / "trials.csv").rows)), "power.csv"
    )
