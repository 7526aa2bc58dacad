"""The EMG chain on synthetic signals, against closed forms."""

import numpy as np
import pandas as pd
import pytest

from vftwin._files.notes import collected
from vftwin.analysis.emg import read_emg
from vftwin.analysis.envelope import rms_envelope

RATE = 2000
T = np.arange(4 * RATE) / RATE


def tone(frequency):
    return np.sin(2 * np.pi * frequency * T)


@pytest.mark.parametrize("frequency", [8, 16, 20, 100, 450, 600])
def test_gain_is_that_of_a_fourth_order_butterworth_applied_twice(frequency):
    w, low, high = np.tan(np.pi * np.array([frequency, 20, 450]) / RATE)
    gain = 1 / (1 + ((w**2 - low * high) / (w * (high - low))) ** 8)
    envelope = rms_envelope(tone(frequency), RATE, slice(RATE, 3 * RATE))
    assert envelope == pytest.approx(gain / np.sqrt(2), rel=1e-4)


def test_windows_are_complete_and_nothing_is_delayed():
    burst = tone(40) * np.exp(-(((T - 2) / 0.1) ** 2))
    envelope = rms_envelope(burst, RATE)
    assert len(envelope) == len(T) - 499
    centres = T[: len(envelope)] + 499 / 2 / RATE
    assert np.average(centres, weights=envelope**2) == pytest.approx(2, abs=1e-4)


def test_filtering_comes_before_the_cut():
    swaying = tone(100) + 3000 * tone(1)
    interval = slice(RATE + 100, RATE + 600)
    assert rms_envelope(swaying, RATE, interval) == pytest.approx(np.sqrt(0.5), rel=1e-3)
    assert rms_envelope(swaying[interval], RATE) != pytest.approx(np.sqrt(0.5), rel=0.1)


@pytest.fixture
def listing(tmp_path):
    """The flexor works at 10 % in the middle of the cut, and at 80 % outside it."""
    effort = np.where(np.abs(T - 2) < 1.2, 0.2, 1.6)
    cut = pd.DataFrame({"t": 50 + T, "flexor": 3 + effort * tone(100)})
    cut.to_csv(tmp_path / "cut.csv", index=False)
    mvc = pd.DataFrame({"t": T, "flexor": 2 * np.clip(2 - np.abs(T - 2), 0, 1) * tone(120)})
    mvc.to_csv(tmp_path / "mvc.csv", index=False)
    keys = {"participant": ["P1"], "phantom": "skin", "fixture": 1}
    return pd.DataFrame(keys).assign(file="cut.csv", start_s=51, end_s=53, mvc_flexor="mvc.csv")


def activity(command, listing):
    metric = command.json("--emg", listing)["metrics"]["emg_flexor_pct_mvc"]
    return metric["fixture"]["overall"]["mean"]


def rewrite(path, change):
    change(pd.read_csv(path)).to_csv(path, index=False)


def test_the_mean_of_the_interval_is_a_share_of_the_peak_contraction(command, listing):
    assert activity(command, listing) == pytest.approx(10, rel=1e-3)
    assert activity(command, listing.drop(columns=["start_s", "end_s"])) > 30


def test_units_are_converted_and_never_guessed(command, listing, tmp_path):
    in_mv = {"t": "Time (ms)", "flexor": "Flexor (mV)"}
    rewrite(tmp_path / "cut.csv", lambda cut: (cut * 1000).rename(columns=in_mv))
    assert "only one states the unit" in command.error("--emg", listing)
    rewrite(tmp_path / "mvc.csv", lambda mvc: mvc.rename(columns={"flexor": "flexor_v"}))
    assert activity(command, listing) == pytest.approx(10, rel=1e-3)


def test_failed_recordings_are_named_and_the_rest_used(listing, tmp_path):
    (tmp_path / "empty.csv").write_text("t,flexor\n")
    rows = [listing, *(listing.assign(file=name) for name in ("", "empty.csv"))]
    table = pd.concat([*rows, listing.assign(mvc_flexor="")]).assign(repetition=range(4))
    table.to_csv(tmp_path / "emg.csv", index=False)
    with collected() as notes:
        source = read_emg(tmp_path / "emg.csv")
    assert list(source.rows["emg_flexor_pct_mvc"].isna()) == [False, True, True, True]
    assert [note.split("line ")[1][0] for note in notes] == ["3", "4", "5"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cut: cut[::4], "sampled at 500 Hz"),
        (lambda cut: cut.drop(index=100), "line 102, column t: expected evenly spaced"),
        (lambda cut: cut.assign(flexor=3.0), "no signal"),
        (lambda cut: cut.drop(columns="t"), "no column t"),
        (lambda cut: cut[:3000], "expected an interval within"),
    ],
)
def test_a_wrong_recording_is_refused(command, listing, tmp_path, change, message):
    rewrite(tmp_path / "cut.csv", change)
    error = command.error("--emg", listing)
    assert message in error
    assert "table1.csv, line 2" in error


def test_a_wrong_list_is_refused(command, listing):
    assert "no such file" in command.error("--emg", listing.assign(file="typo.csv"))
    assert "less than one 0.25 s window" in command.error("--emg", listing.assign(end_s=51.2))
    assert "mvc_flexor" in command.error("--emg", listing.drop(columns="mvc_flexor"))
    renamed = listing.rename(columns={"start_s": "start_sample"})
    assert "expected start_s" in command.error("--emg", renamed)
