"""Muscle activity in % MVC, from a table that lists each trial's EMG recording."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from vftwin._errors import InputError
from vftwin._files.header import plain_name
from vftwin._files.quantities import column_name, read_times, time_column
from vftwin._files.tables import Table, read_table
from vftwin._types import Array, PathLike
from vftwin.analysis.envelope import rms_envelope
from vftwin.analysis.keys import NOT_GIVEN, Source, read_keyed

_MVC = "mvc_"
_VOLTS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6}
# An envelope below this share of the raw signal is what the filter leaves of a constant.
_FLAT = 1e-9


@dataclass(frozen=True)
class _Recording:
    table: Table
    times_s: Array

    @property
    def rate_hz(self) -> float:
        return float((len(self.times_s) - 1) / (self.times_s[-1] - self.times_s[0]))

    def unit(self, muscle: str) -> str:
        in_name = plain_name(self.table.spelling(muscle)).removeprefix(muscle).lstrip("_")
        return in_name or self.table.unit_below(muscle)

    def envelope(self, muscle: str, start_s: float = np.nan, end_s: float = np.nan) -> Array:
        samples = self.table.numbers(muscle) * _VOLTS.get(self.unit(muscle), 1.0)
        try:
            envelope = rms_envelope(samples, self.rate_hz, self._interval(start_s, end_s))
        except InputError as error:
            raise InputError(f"{self.table.path}: {error}") from None
        if not _FLAT * np.abs(samples).max() < envelope.max() < np.inf:
            raise InputError(f"{self.table.where(name=muscle)}: this channel has no signal")
        return envelope

    def _interval(self, start_s: float, end_s: float) -> slice:
        first, last, step = self.times_s[0], self.times_s[-1], 1 / self.rate_hz
        start_s = first if np.isnan(start_s) else start_s
        end_s = last if np.isnan(end_s) else end_s
        if not first - 1.5 * step <= start_s < end_s <= last + 1.5 * step:
            raise InputError(
                f"expected an interval within the recording's {first:g} to {last:g} s, "
                f"found {start_s:g} to {end_s:g} s"
            )
        return slice(*np.searchsorted(self.times_s, [start_s - step / 2, end_s + step / 2]))


def read_emg(path: PathLike) -> Source:
    """A metric `emg_MUSCLE_pct_mvc` for each column `mvc_MUSCLE` of the list at `path`.

    It is 100 times the mean envelope from `start_s` to `end_s` of the recording in `file`, over the
    peak envelope of the maximum voluntary contraction recorded in `mvc_MUSCLE`.
    """
    listing, keys = read_keyed(path, ["phantom", "file"])
    muscles = [name.removeprefix(_MVC) for name in listing.names if name.startswith(_MVC)]
    if not muscles:
        raise InputError(
            f"{listing.where()}: expected a column for each muscle, such as mvc_flexor, "
            "that names the recording of its maximum voluntary contraction"
        )
    starts, ends = (_times(listing, name) for name in ("start", "end"))
    contractions = {muscle: listing.text(_MVC + muscle) for muscle in muscles}
    peak_of = cache(_peak)
    activity = np.full((len(listing), len(muscles)), np.nan)
    notes = []
    for row, name in enumerate(listing.text("file")):
        try:
            file = _beside(path, name)
            if file is None or _is_empty(file):
                notes.append(f"{listing.where(row)}: no EMG was recorded for this trial.")
                continue
            recording = _read_recording(file, muscles)
            for index, muscle in enumerate(muscles):
                if not (mvc := _beside(path, contractions[muscle][row])):
                    notes.append(f"{listing.where(row)}: no MVC recording of the {muscle}.")
                    continue
                peak, has_unit = peak_of(mvc, muscle)
                if has_unit != (recording.unit(muscle) in _VOLTS):
                    raise InputError(f"{file}, {mvc}: only one states the unit of {muscle}")
                mean = recording.envelope(muscle, starts[row], ends[row]).mean()
                activity[row, index] = 100 * mean / peak
        except InputError as error:
            raise InputError(f"{error} (listed in {listing.where(row)})") from None
    metrics = pd.DataFrame(activity, columns=[f"emg_{muscle}_pct_mvc" for muscle in muscles])
    return Source(path, pd.concat([keys, metrics], axis=1), notes)


def _peak(path: Path, muscle: str) -> tuple[float, bool]:
    """The envelope's maximum, and whether the file states its unit."""
    recording = _read_recording(path, [muscle])
    return float(recording.envelope(muscle).max()), recording.unit(muscle) in _VOLTS


def _times(listing: Table, edge: str) -> Array:
    """An interval under another name must not silently become the whole recording."""
    if f"{edge}_s" in listing:
        return listing.numbers(f"{edge}_s", allow_missing=True)
    for name in listing.names:
        if edge in name.split("_"):
            raise InputError(f"{listing.where(name=name)}: expected {edge}_s, in seconds")
    return np.full(len(listing), np.nan)


def _beside(listing: PathLike, name: str) -> Path | None:
    if name.casefold() in NOT_GIVEN:
        return None
    return Path(listing).parent / name.replace("\\", "/")


def _is_empty(file: Path) -> bool:
    """Whether the recording failed and left at most a header."""
    try:
        small = file.is_file() and file.stat().st_size < 1000
        return small and len(file.read_bytes().strip(b"\0 \r\n").splitlines()) < 2
    except OSError:
        return False  # The reader names the cause.


def _read_recording(path: Path, muscles: list[str]) -> _Recording:
    def rename(name: str) -> str:
        stem, _, unit = name.rpartition("_")
        return stem if stem in muscles and unit in _VOLTS else column_name(name)

    table = read_table(path, muscles, rename=rename)
    times = read_times(table)
    if times is None:
        raise InputError(f"{table.where()}: no column t with each sample's time in seconds")
    if len(times) < 2:
        raise InputError(f"{path}: only one sample")
    steps = np.diff(times)
    usual = steps.mean()
    for row in np.flatnonzero((steps <= 0) | (np.abs(steps - usual) > usual / 2)).tolist():
        raise InputError(
            f"{table.where(row + 1, time_column(table))}: expected evenly spaced samples, "
            f"{usual:.3g} s apart, found a step of {steps[row]:.3g} s"
        )
    return _Recording(table, times)
