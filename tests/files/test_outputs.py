"""An output is never an input, under any name."""

import os
from pathlib import Path

import pytest

from vftwin import InputError
from vftwin._files.outputs import check_outputs


@pytest.fixture(autouse=True)
def _among_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("via.csv", "bag/metadata.yaml", "bag/0.mcap", "bag/old.json", "run/trace.csv"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(name)
    Path("soft.csv").symlink_to("via.csv")
    Path("linked").symlink_to("bag")
    Path("loop.csv").symlink_to("loop.csv")
    os.link("via.csv", "hard.csv")
    os.link("bag/0.mcap", "hard.mcap")


@pytest.mark.parametrize(
    ("output", "source"),
    [
        ("./via.csv", "via.csv"),
        ("bag/../via.csv", "via.csv"),
        ("new/../via.csv", "via.csv"),
        ("soft.csv", "via.csv"),
        ("via.csv", "soft.csv"),
        ("hard.csv", "via.csv"),
        ("bag/metadata.yaml", "bag"),
        ("linked/0.mcap", "bag"),
        ("bag/0.mcap", "linked/metadata.yaml"),
        ("hard.mcap", "bag"),
        ("run/trace.csv", "run"),
    ],
)
def test_an_input_is_known_under_any_name(output, source):
    with pytest.raises(InputError, match=r"-o .* would overwrite the recording"):
        check_outputs({"-o": output}, {"the recording": source})


def test_other_files_may_be_replaced_and_nothing_is_created():
    before = sorted(Path().rglob("*"))
    outputs = {"-o": "bag/old.json", "--plot": "new/folder/a.png", "--bag": "run/a.mcap", "": None}
    check_outputs(outputs, {"the bag": "bag", "the run": "run", "the plane": None})
    assert sorted(Path().rglob("*")) == before


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ({"-o": "a.png", "--plot": "./a.png"}, "--plot ./a.png would overwrite -o"),
        ({"-o": "bag"}, "it is a folder"),
        ({"-o": os.devnull}, "a device"),
        ({"-o": "via.csv/deeper/a.json"}, "cannot use this as a folder"),
    ],
)
def test_what_cannot_be_written_is_refused(outputs, message):
    with pytest.raises(InputError, match=message):
        check_outputs(outputs, {})
