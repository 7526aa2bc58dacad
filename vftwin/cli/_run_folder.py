"""A run may replace the files of an earlier run, and nobody else's."""

import os
from collections.abc import Sequence
from pathlib import Path

from vftwin._errors import InputError
from vftwin._files.writing import is_same_file, make_folder


def run_folder(out: str, source: str, fixture_files: Sequence[str], *, guided: bool) -> Path:
    """Create the folder for a run of the scenario `source`."""
    refuse_a_study(out)
    _refuse_users_files(out, source, fixture_files, guided)
    return make_folder(out)


def refuse_a_study(out: str) -> None:
    if os.path.lexists(Path(out, "study.json")):
        raise _would_overwrite(out, "the report of the study there")


def _refuse_users_files(out: str, source: str, fixture_files: Sequence[str], guided: bool) -> None:
    scenario, fixture = Path(out, "scenario.yaml"), Path(out, "fixture.json")
    if is_same_file(source, scenario):
        raise _would_overwrite(out, f"the scenario {source}")
    if os.path.lexists(Path(out, "summary.json")):
        return
    stays_the_same = not guided or (fixture_files and is_same_file(fixture_files[0], fixture))
    for path in [scenario] if stays_the_same else [scenario, fixture]:
        if os.path.lexists(path):
            raise _would_overwrite(out, f"{path}, which no run wrote")


def _would_overwrite(out: str, what: str) -> InputError:
    return InputError(f"--out {out} would overwrite {what}; choose another folder")
