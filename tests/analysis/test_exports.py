"""Study tables, questionnaires and EMG as other programs export them."""

import numpy as np
import pandas as pd
import pytest

from vftwin import InputError, analyze
from vftwin._files.notes import collected

KEYS = [(f"P{person}", fixture) for person in (1, 2, 3) for fixture in (0, 1)]
ANSWERS = np.random.default_rng(0).integers(1, 6, (6, 10))
SUS = 2.5 * (ANSWERS[:, ::2].sum(axis=1) - ANSWERS[:, 1::2].sum(axis=1) + 20)
WORDS = np.array(["", "Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"])
ITEMS = [f"q{number}" for number in range(1, 11)]
TLX = ["MentalDemand", "PhysicalDemand", "TemporalDemand", "Performance", "Effort", "Frustration"]


def table(header, values, below=""):
    rows = [",".join(map(str, [*key, *row])) for key, row in zip(KEYS, values, strict=True)]
    return "\n".join([",".join(["participant", "fixture", *header]) + below, *rows])


@pytest.fixture
def read(tmp_path):
    def read(argument, text, **options):
        (tmp_path / "table.csv").write_text(text)
        with collected():
            analysis = analyze(**{argument: tmp_path / "table.csv"}, **options)
        return analysis.trials, " ".join(analysis.to_dict()["notes"])

    return read


@pytest.mark.parametrize(
    "text",
    [
        table(ITEMS, ANSWERS),
        table(ITEMS, WORDS[ANSWERS]),
        table([f"{n}. I found it so" for n in range(1, 11)], ANSWERS),
        table([f"Q3_{n}" for n in range(1, 11)], ANSWERS),
        table(
            ITEMS,
            ANSWERS,
            "\nCode,With?" + ",Statement" * 10 + "\n" + '"{""ImportId"":""Q""}",' * 11 + "x",
        ),
    ],
    ids=["plain", "words", "google forms", "qualtrics matrix", "qualtrics headings"],
)
def test_every_form_of_the_sus_gives_its_score(read, text):
    trials, notes = read("sus", text)
    assert (trials["sus"].tolist(), notes) == (SUS.tolist(), "")


def test_eleven_questions_are_not_taken_for_the_ten_items(read):
    text = table([*ITEMS, "q11"], np.pad(ANSWERS, ((0, 0), (1, 0)), constant_values=2))
    with pytest.raises(InputError, match="which ten columns"):
        read("sus", text)
    assert read("sus", text, sus_items="Q2:Q11")[0]["sus"].tolist() == SUS.tolist()


def test_a_short_tlx_scale_is_noticed_and_can_be_given(read):
    ratings = ANSWERS[:, :6] + 2
    assert "no answer exceeds 7" in read("tlx", table(TLX, ratings))[1]
    trials, notes = read("tlx", table(TLX, ratings), tlx_scale="1-7")
    np.testing.assert_allclose(trials["raw_tlx"], (ratings.mean(axis=1) - 1) / 6 * 20)
    assert notes == ""


OFFSETS = table(
    ["offset", "time"], np.column_stack([[1.6, 0.9, 1.2, 1.1, 1.4, 0.8], np.arange(30, 36)])
)


@pytest.mark.parametrize(
    ("old", "new", "is_gap", "said"),
    [
        ("participant", "Subject ID", False, ""),
        (",1,", ",WAHR,", False, ""),
        ("0.9", "#NULL!", True, ""),
        ("0.9", "-99", True, "line 3, column offset: -99"),
        ("0.9", "9999", True, "line 3, column offset: 9999"),
    ],
)
def test_a_trial_table_without_phantoms_as_people_export_it(read, old, new, is_gap, said):
    trials, notes = read("trials", OFFSETS.replace(old, new))
    np.testing.assert_array_equal(
        trials["offset"], [1.6, np.nan if is_gap else 0.9, 1.2, 1.1, 1.4, 0.8]
    )
    assert trials["fixture"].tolist() == [0, 1] * 3
    assert said in notes if said else notes == ""


def test_what_may_be_a_slip_in_a_trial_table_is_named(read):
    assert "line 3" in read("trials", OFFSETS.replace("0.9,", ""))[1]
    assert "'P01' and 'P1'" in read("trials", OFFSETS.replace("P1,1", "P01,1"))[1]
    with pytest.raises(InputError, match="from wide to long"):
        read("trials", "participant,skin_free,skin_fixture\nP1,1.2,0.9\n")


def test_a_dataframe_and_a_workbook_give_what_the_file_gives(tmp_path):
    (tmp_path / "trials.csv").write_text(OFFSETS)
    frame = pd.read_csv(tmp_path / "trials.csv")
    frame.to_excel(tmp_path / "trials.xlsx", index=False)
    expected = analyze(tmp_path / "trials.csv").to_dict()
    for same in (frame, frame.set_index(["participant", "fixture"]), tmp_path / "trials.xlsx"):
        assert analyze(same).to_dict() == expected
    with pytest.raises(InputError, match="DataFrame, row 1, column fixture"):
        analyze(frame.assign(fixture=[0, 2] * 3))


def emg(amplitude, seconds=0.6):
    t = np.arange(round(seconds * 2000)) / 2000
    return t, amplitude * np.sin(2 * np.pi * 100 * t)


def plain(t, signal, digits=4):
    return "t,flexor\n" + "".join(
        f"{a:.{digits}f},{b:.5f}\n" for a, b in zip(t, signal, strict=True)
    )


def delsys(t, signal):
    """A slower sensor comes first, and is padded."""
    rows = (
        f"{f'{n / 148:.5f},0.1' if n < 89 else ','},{a:.4f},{b:.5f}\n"
        for n, (a, b) in enumerate(zip(t, signal, strict=True))
    )
    return (
        "Label: Flexor: EMG 1 Sampling frequency: 2000\nX[s],Flexor: ACC.X 1,X[s],Flexor: EMG 1\n"
        + "".join(rows)
    )


@pytest.mark.parametrize(
    ("write", "interval", "said"),
    [
        (plain, {}, ""),
        (delsys, {}, ""),
        (lambda t, signal: plain(t, signal, digits=3), {}, ""),
        (lambda t, signal: plain(t, signal * (t < 0.4)), {}, "lost sensor"),
        (
            lambda t, signal: plain(t, signal * np.where(t < 0.4, 1, 0.1)),
            {"start_s": 0, "stop_s": 0.3},
            "",
        ),
    ],
    ids=["plain", "delsys", "rounded times", "zero padded", "stop_s"],
)
def test_a_fifth_of_the_contraction_is_twenty_percent(read, tmp_path, write, interval, said):
    (tmp_path / "cut.csv").write_text(write(*emg(0.2)))
    (tmp_path / "mvc.csv").write_text(plain(*emg(1.0)))
    listing = {
        "participant": "P1",
        "fixture": 1,
        "file": "cut.csv",
        "mvc_flexor": "mvc.csv",
        **interval,
    }
    trials, notes = read("emg", pd.DataFrame([listing]).to_csv(index=False))
    assert trials["emg_flexor_pct_mvc"][0] == pytest.approx(20, abs=0.3)
    assert said in notes if said else notes == ""
