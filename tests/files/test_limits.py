"""A limit acts before the work that it is there to prevent. That work is made to fail here."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from bags import BagWriter
from click.testing import CliRunner

from vftwin import InputError, ViaPoints
from vftwin._files.tables import read_table
from vftwin.cli import main
from vftwin.recordings import bag
from vftwin.recordings.unindexed import MCAP_MAGIC, zstd

FAR_CELLS = Path(__file__).parents[1] / "recordings" / "samples" / "far_cells.xlsx"
SHEET = "xl/worksheets/sheet1.xml"


def must_not_run(*arguments, **options):
    pytest.fail("the cost was paid")


def workbook(path, rows, **parts):
    """The sample's header and two points, and then this XML."""
    with (
        zipfile.ZipFile(FAR_CELLS) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as made,
    ):
        for name in source.namelist():
            content = source.read(name).decode()
            if name == SHEET:
                content = (
                    content.partition('<row><c r="XFD1"')[0] + rows + "</sheetData></worksheet>"
                )
            made.writestr(name, parts.get(Path(name).stem, content))
    return path


def test_a_workbooks_limits_act_before_it_is_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(openpyxl, "load_workbook", must_not_run)
    for path, limit in (
        (FAR_CELLS, "50,000,000 cells"),
        (workbook(tmp_path / "long", "<row><c><v>1</v></c></row>" * 210_000), "200,000 rows"),
        (workbook(tmp_path / "styled", "", styles=" " * 21_000_000), "20 MB"),
    ):
        with pytest.raises(InputError, match=f"limit of {limit}"):
            ViaPoints.load(path)


def test_formatted_cells_beside_and_below_a_table_change_nothing(tmp_path):
    rows = '<row r="4"><c r="XFD4" s="0"/></row><row r="999999999"><c r="A999999999" s="0"/></row>'
    assert len(ViaPoints.load(workbook(tmp_path / "formatted.xlsx", rows))) == 2
    with pytest.raises(InputError, match="line 4: more than the limit of 2,000 columns"):
        ViaPoints.load(workbook(tmp_path / "far.xlsx", '<row><c r="XFD4"><v>1</v></c></row>'))


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("x,y,z\n", "0,0,0\n"),
        ("", "1,0,ECM,0,0,0,0,0,0,1\n"),
        ("# Markups fiducial file version = 5.6\n", "1,0,0,0\n"),
        ("Port,State,Tx,Ty,Tz\n", "1,OK,0,0,0\n"),
        ("", "point:\n  x: 0\n---\n"),
        ('{"markups": [{"controlPoints": [', '{"position": [0, 0, 0]},'),
    ],
)
def test_every_layout_counts_its_rows_before_it_builds_a_table(tmp_path, monkeypatch, top, row):
    for builder in ("vftwin._files.tables._rows", "vftwin.recordings.pose_text.PoseText.table"):
        monkeypatch.setattr(builder, must_not_run)
    (tmp_path / "long").write_text(top + row * 201_000)
    with pytest.raises(InputError, match="limit of 200,000 rows"):
        ViaPoints.load(tmp_path / "long")


def test_short_rows_under_a_wide_header_are_not_filled_up_without_end(tmp_path):
    header = ",".join(f"c{n}" for n in range(2000))
    (tmp_path / "wide.csv").write_text(header + "\n1" * 190_000)
    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        read_table(tmp_path / "wide.csv", ["c0"])


def test_a_topics_messages_are_counted_before_one_is_decoded(tmp_path, monkeypatch):
    poses = np.tile([0.0, 0, 0, 0, 0, 0, 1], (30, 1))
    path = BagWriter().poses("/pose", range(30), poses).write(tmp_path / "bag")
    monkeypatch.setattr(bag, "MAX_MESSAGES", 10)
    assert len(ViaPoints.load(path, end=4)) == 5
    monkeypatch.setattr(bag.Bag, "messages", must_not_run)
    for stretch in ({}, {"start": 5}):
        with pytest.raises(InputError, match="limit of 10 messages"):
            ViaPoints.load(path, **stretch)


@pytest.mark.parametrize(("start", "refusal"), [(MCAP_MAGIC, "1,000 times"), (b"", "no ROS 1 bag")])
def test_a_packed_file_cannot_fill_the_disk(tmp_path, start, refusal):
    (tmp_path / "bag.zstd").write_bytes(zstd.compress(start) + zstd.compress(bytes(10**7)) * 20)
    with pytest.raises(InputError, match=refusal):
        ViaPoints.load(tmp_path / "bag.zstd")


@pytest.mark.parametrize("flag", ["--steps", "--via-points", "--stiffness-ratio"])
def test_fits_options_are_checked_before_its_file_is_read(tmp_path, flag):
    fit = ["fit", str(tmp_path / "absent.csv"), "-o", str(tmp_path / "f.json"), flag, "99999"]
    assert "99999" in CliRunner().invoke(main, fit).output
