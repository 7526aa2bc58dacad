"""A simulated study's trial table, and what must be said about the trials that went wrong."""

from typing import Any

import pandas as pd

from vftwin.analysis.keys import folded, printable
from vftwin.study.design import PlannedTrial
from vftwin.study.folder import StudyFolder, StudyInMemory

HEADLINE_METRICS = ("cut_offset_mm", "cut_length_error_mm", "completion_time_s", "hand_force_n")
_METRICS = (*HEADLINE_METRICS, "cut_start_error_mm", "cut_end_error_mm", "deep_cut_mm", "completed")
# The paper could not measure these in gauze.
_DISTANCES = ("cut_offset_mm", "cut_length_error_mm", "cut_start_error_mm", "cut_end_error_mm")
_UNMEASURABLE = "white"


def trial_table(folder: StudyFolder | StudyInMemory) -> pd.DataFrame:
    """A row for each trial of a finished study, in the order of its design."""
    return pd.DataFrame(_row(trial, folder.summary(trial)) for trial in folder.design.trials())


def _row(trial: PlannedTrial, summary: dict[str, Any]) -> dict[str, Any]:
    figures = {name: summary.get(name) for name in _METRICS}
    if folded(trial.phantom) == _UNMEASURABLE:
        figures |= dict.fromkeys(_DISTANCES)
    cause = printable(summary.get("fault") or "")
    return {**trial.keys, **figures, "outcome": summary.get("outcome"), "error": cause}


def mishaps(table: pd.DataFrame) -> pd.DataFrame:
    """The trials that did not end in a complete cut."""
    return table[table["outcome"] != "completed"]


def outcome_note(table: pd.DataFrame) -> str:
    counts = mishaps(table)["outcome"].value_counts()
    if counts.empty:
        return f"All {len(table)} trials ended in a complete cut."
    kinds = ", ".join(f"{outcome}: {count}" for outcome, count in counts.items())
    return (
        f"{counts.sum()} of {len(table)} trials did not end in a complete cut ({kinds}). An "
        "unfinished cut has no completion time; its other figures count as they were measured. "
        "A failed trial has none."
    )
