"""A run's folder. A run may replace the files of an earlier run, and nobody else's."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from vftwin._errors import InputError
from vftwin._files.documents import check_format_version, read_json
from vftwin._files.writing import make_folder, write_json
from vftwin.fixtures import Fixture
from vftwin.runtime import summary as summary_format
from vftwin.runtime import trace as trace_format
from vftwin.scenario.loading import load_scenario, save_scenario
from vftwin.task.cut import COLUMNS

if TYPE_CHECKING:
    from vftwin.runtime.result import Trial

_NEEDED_KEYS = ("scenario", "seed", "fixture", "outcome", "fault", "completed", "max_force_n")


def write(trial: "Trial", folder: Path) -> None:
    check_free(folder, trial.fixtures)
    make_folder(folder)
    trace_format.write_table(folder / "trace.csv", list(trial.trace), [trial.trace.to_numpy(float)])
    if trial.cut is None:
        (folder / "cut.csv").unlink(missing_ok=True)
    else:
        trace_format.write_table(folder / "cut.csv", list(trial.cut), [trial.cut.to_numpy(float)])
    write_json(folder / "summary.json", trial.summary)
    save_scenario(folder / "scenario.yaml", trial.scenario)
    for index, fixture in enumerate(trial.fixtures):
        fixture.save(_fixture_file(folder, index))


def check_free(folder: Path, fixtures: Sequence[Fixture]) -> None:
    """Refuse a folder in which a run with these fixtures would replace what no run wrote."""
    refuse_a_study(folder)
    if os.path.lexists(folder / "summary.json"):
        return
    taken = [folder / "scenario.yaml", folder / "cut.csv"]
    for index, fixture in enumerate(fixtures):
        if not _holds(_fixture_file(folder, index), fixture):
            taken.append(_fixture_file(folder, index))
    for path in filter(os.path.lexists, taken):
        raise would_overwrite(folder, f"{path}, which no run wrote")


def refuse_a_study(folder: Path) -> None:
    if os.path.lexists(folder / "study.json"):
        raise would_overwrite(folder, "the report of the study there")


def would_overwrite(folder: Path, what: str) -> InputError:
    return InputError(f"writing a run to {folder} would overwrite {what}; choose another folder")


def read(folder: Path) -> dict[str, Any]:
    """The fields of a `Trial`."""
    summary = _read_summary(folder)
    scenario = load_scenario(folder / "scenario.yaml")
    arms = [name for side in scenario.sides for name in trace_format.arm_columns(side)]
    trace = _read_numbers(folder / "trace.csv", ["t", *arms])
    if abs(trace["t"].to_numpy().max(initial=0.0) - summary.get("sim_time_s", 0.0)) > 1e-4:
        raise InputError(f"{folder / 'trace.csv'}: it does not end where summary.json says")
    # Version 0.1 did not count its fixtures and wrote no cut. An earlier run may have left either.
    count, cut = summary.get("fixture_count"), None
    if count is None:
        count = summary["fixture"] * (1 + len(list(folder.glob("fixture-[0-9]*.json"))))
    elif (folder / "cut.csv").exists():
        cut = _read_numbers(folder / "cut.csv", COLUMNS).astype({"snip": int})
    fixtures = [Fixture.load(_fixture_file(folder, index)) for index in range(count)]
    return {
        "summary": summary,
        "trace": trace,
        "cut": cut,
        "scenario": scenario,
        "fixtures": fixtures,
    }


def _read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    if not path.is_file():
        inner = sorted(str(found.parent) for found in folder.glob("*/summary.json"))
        hint = f"; did you mean {' or '.join(inner[:3])}?" if inner else ""
        raise InputError(f"{folder}: not the folder of a run, since it has no summary.json{hint}")
    summary = read_json(path)
    check_format_version(summary, summary_format.FORMAT_VERSION, path)
    trace_version = {"format_version": summary.get("trace_format_version", 1)}
    check_format_version(trace_version, trace_format.FORMAT_VERSION, folder / "trace.csv")
    if missing := [key for key in _NEEDED_KEYS if key not in summary]:
        raise InputError(f"{path}: not the summary of a run, since it has no '{missing[0]}'")
    return summary


def _read_numbers(path: Path, needed: Sequence[str]) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)  # A row that is too long.
            # By way of text, since pandas' own parser of numbers is not exact.
            table = pd.read_csv(path, dtype=object, index_col=False).astype(float)
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror})") from None
    except (ValueError, pd.errors.ParserWarning) as error:
        raise InputError(f"{path}: not as vftwin wrote it ({str(error).strip()})") from None
    if missing := [name for name in needed if name not in table]:
        raise InputError(f"{path}: not as vftwin wrote it (no column '{missing[0]}')")
    if len(short := np.flatnonzero(table.iloc[:, [0, -1]].isna().any(axis=1))):
        raise InputError(f"{path}: not as vftwin wrote it (row {short[0] + 1} is incomplete)")
    return table


def _fixture_file(folder: Path, index: int) -> Path:
    return folder / (f"fixture-{index + 1}.json" if index else "fixture.json")


def _holds(path: Path, fixture: Fixture) -> bool:
    try:
        stored = Fixture.load(path)
    except InputError:
        return False
    return all(
        np.array_equal(getattr(stored, name), getattr(fixture, name))
        for name in ("position", "covariance")
    )
