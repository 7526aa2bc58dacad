"""Files as trackers, 3D Slicer, ROS's tools and game engines write them."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

import vftwin
from vftwin import InputError, ViaPoints
from vftwin._files.notes import collected
from vftwin.cli import main

SAMPLES = Path(__file__).parent / "samples"
ARC = np.array([[10 * n, 2 * n**2, 100] for n in range(5)]) / 1e3
TURNS = Rotation.from_rotvec(np.outer(0.2 + 0.04 * np.arange(5), [0.6, 0.8, 0]))
PLAN = np.array([[12.5, -40, 88], [22.5, -36, 88], [32.5, -35, 88], [42.5, -38, 88]]) / 1e3


def sample(name):
    return (SAMPLES / name).read_bytes().decode()


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "poses"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with collected() as notes:
            return ViaPoints.load(path, **options), " ".join(notes)

    return load


def assert_arc(via, rows=slice(None)):
    np.testing.assert_allclose(via.position, ARC[rows], atol=1e-9)
    assert (
        Rotation.from_quat(via.quaternion_xyzw.copy()) * TURNS[rows].inv()
    ).magnitude().max() < 1e-5


@pytest.mark.parametrize(
    ("arguments", "length_mm", "frame", "said"),
    [
        ("unplaced.fcsv", 53.3, "LPS", "line 6: 'F-2' was never placed"),
        ("stray_cr.fcsv", 31.3, "LPS", "^$"),
        ("control_points_lps.csv", 31.3, "LPS", "^$"),
        ("echo_lost_message.csv --recording", 36.0, "ECM", "line 13: ROS lost a message"),
        ("stylus.igs.mha", 35.0, "Reference", "look like a recorded motion"),
        ("tuple_log.csv --recording", 30.0, None, "the rotation is left free"),
    ],
)
def test_fit_gives_each_samples_length(tmp_path, arguments, length_mm, frame, said):
    name, *flags = arguments.split()
    fit = ["fit", str(SAMPLES / name), *flags, "-o", str(tmp_path / "f.json"), "--json"]
    summary = json.loads(CliRunner().invoke(main, fit).stdout)
    assert (summary["length_mm"], summary["frame"]) == (pytest.approx(length_mm, abs=0.2), frame)
    assert re.search(said, " ".join(summary["notes"]))


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("ndi_polaris.csv", "^$"),
        ("euroc.csv", "^$"),
        ("echo_zero_first.csv", "line 1: the stamp is 0"),
    ],
)
def test_three_tools_give_the_same_five_poses(load, name, said):
    via, notes = load(sample(name))
    assert_arc(via)
    assert via.times.tolist() == [0, 1, 2, 3, 4]
    assert re.search(said, notes)


def test_eurocs_velocities_and_biases_are_no_poses(load):
    header, *rows = sample("euroc.csv").splitlines()
    header += "".join(
        f", {name}_{axis} []" for name in ("v_RS_R", "b_w_RS_S", "b_a_RS_S") for axis in "xyz"
    )
    assert_arc(load("\n".join([header, *(row + ",0.5" * 9 for row in rows)]))[0])


def test_an_ndi_tool_is_chosen_by_its_name_whatever_markers_each_row_has(load):
    header, *rows = sample("ndi_polaris.csv").splitlines()
    other = "Port 0x02: Plate s/n:1,100,1790000000,1,OK,1,0,0,0,5,5,5,0.1,{}"
    lines = ["Tools," + header[6:].replace("0x01: Probe", "0x02: Plate s/n:1") + header[5:]]
    lines += [
        f"2,{other.format(n % 4)}{',OK,1,2,3' * (n % 4)}{row[1:]}" for n, row in enumerate(rows)
    ]
    lines[3] = lines[3].replace("1790000002.0,1,OK", "1790000002.0,1,Too Few Markers")
    with pytest.raises(InputError, match=r"tool1 \(Plate\), tool2 \(Probe\)"):
        load("\n".join(lines))
    via, notes = load("\n".join(lines), topic="probe")
    assert_arc(via, [0, 1, 3, 4])
    assert "line 4: the pose is missing or not tracked (State is 'Too Few Markers')" in notes


def table(header, *columns):
    poses = np.hstack([ARC, TURNS.as_quat()]).tolist()
    rows = (
        ",".join(map(str, [*extra, *pose])) for *extra, pose in zip(*columns, poses, strict=True)
    )
    return "\n".join([f"{header},x,y,z,qx,qy,qz,qw", *rows])


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("valid", 1, 0),
        ("IsTracked", "True", "False"),
        ("occluded", 0, 1),
        ("Status", "OK", "OUT_OF_VIEW"),
        ("tracking_state", "Tracked", "NotTracked"),
        ("State", "Enabled", "Missing"),
    ],
)
def test_a_row_that_is_marked_as_not_tracked_is_left_out(load, name, good, bad):
    via, notes = load(table(name, [good, bad, good, good, good]))
    assert_arc(via, [0, 2, 3, 4])
    assert f"line 3: the pose is missing or not tracked ({name} is '{bad}')" in notes
    with pytest.raises(InputError, match="no row has a position that was tracked"):
        load(table(name, [bad] * 5))


@pytest.mark.parametrize(
    ("name", "stamps", "kept"),
    [
        ("field.header.stamp", [0, 0, *(1790000000 * 10**9 + n for n in (1, 2, 3))], [2, 3, 4]),
        ("timestamp", [1790000000, 1790000001, 0, 1790000003, 0], [0, 1, 3]),
        ("header.stamp", [0, 1, 0, 3, 4], [0, 1, 3, 4]),
        ("t", [0, 1, 2, 3, 4], [0, 1, 2, 3, 4]),
    ],
)
def test_a_stamp_of_zero_is_invalid_unless_a_clock_starts_there(load, name, stamps, kept):
    via, notes = load(table(name, stamps))
    assert_arc(via, kept)
    assert ("the stamp is 0" in notes) == (len(kept) < 5)


def test_stamps_that_were_never_set_give_way_to_the_time_of_recording(load):
    via, _ = load(table("%time,field.header.stamp", 10**9 * np.arange(5, 10), [0] * 5))
    assert via.times.tolist() == [0, 1, 2, 3, 4]


def test_an_echo_keeps_its_messages_among_remarks_and_after_ctrl_c(load):
    _, *rows = sample("echo_zero_first.csv").splitlines()
    warning = "WARNING: topic [/PSM1/measured_cp] does not appear to be published yet"
    via, notes = load("\n".join([warning, *rows[:4], "^C" + rows[4], rows[4][:30]]))
    assert_arc(via)
    assert re.search("line 1: a remark .* line 7: the last message.* is cut off", notes)


def sequence(assign=" = "):
    lines = []
    for n, (position, turn) in enumerate(zip(ARC, TURNS.as_matrix(), strict=True)):
        numbers = " ".join(map(str, [*np.column_stack([turn, 1e3 * position]).ravel(), 0, 0, 0, 1]))
        fields = {
            "ProbeToTrackerTransform": "1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1",
            "StylusToTrackerTransform": numbers,
            "StylusToTrackerTransformStatus": "INVALID" if n == 2 else "OK",
            "Timestamp": 50 + n,
        }
        lines += [f"Seq_Frame{n:04}_{name}{assign}{value}\n" for name, value in fields.items()]
    return "".join(lines)


@pytest.mark.parametrize(
    "header",
    [f"ObjectType = Image\n{sequence()}ElementDataFile = LOCAL\n", f"NRRD0004\n{sequence(':=')}\n"],
    ids=["mha", "nrrd"],
)
def test_a_plus_sequence_is_read_without_its_pictures(load, header):
    content = header.encode() + bytes(range(256)) * 50
    with pytest.raises(InputError, match="ProbeToTracker, StylusToTracker"):
        load(content)
    via, notes = load(content, topic="stylus")
    assert_arc(via, [0, 1, 3, 4])
    assert (via.frame, via.times.tolist(), "INVALID" in notes) == ("Tracker", [0, 1, 3, 4], True)


@pytest.mark.parametrize(
    ("header", "separator", "vector"),
    [
        ("Position,Rotation", ",", lambda v: f"({', '.join(v)})"),
        ("tip_pos,tip_quat", ",", lambda v: f'"[{", ".join(v)}]"'),
        ("PSM1Position,PSM1Orientation", "\t", lambda v: f"[ {'  '.join(v)}]"),
        ("position,quaternion", ";", lambda v: f"({', '.join(x.replace('.', ',') for x in v)})"),
    ],
)
def test_cells_in_brackets_are_vectors(load, header, separator, vector):
    rows = [
        separator.join(vector([f"{value:.8f}" for value in part]) for part in parts)
        for parts in zip(ARC, TURNS.as_quat(), strict=True)
    ]
    text = "\n".join([header.replace(",", separator), *rows])
    assert_arc(load(text, orientation="xyzw")[0])
    via, notes = load(text)
    assert (via.quaternion_xyzw, "xyzw or wxyz" in notes) == (None, True)
    with pytest.raises(InputError, match=r"line 7.*expected 3 numbers in brackets"):
        load(f"{text}\n{vector(['1'] * 4)}{separator}{vector(['1'] * 4)}")


@pytest.mark.parametrize("between", ["\t", '","'])
def test_brackets_that_a_spreadsheet_has_split_are_joined_again(load, between):
    quote = '"' * ("," in between)
    lines = (
        quote + line.replace(",", between) + quote for line in sample("tuple_log.csv").splitlines()
    )
    assert np.array_equal(
        load("\n".join(lines))[0].position, load(sample("tuple_log.csv"))[0].position
    )


def test_a_row_of_totals_is_no_point(load):
    via, notes = load(sample("control_points_lps.csv") + "Total,110,-149,352,4,4,4,0,\n")
    np.testing.assert_allclose(via.position, PLAN)
    assert "line 6: 'Total' marks no pose" in notes


def test_angles_in_brackets_are_read_as_the_user_says(load):
    via, _ = load(sample("tuple_log.csv"), orientation="zxy:deg")
    np.testing.assert_allclose(np.abs(via.quaternion_xyzw[0]), [1, 0, 0, 0], atol=1e-9)


def slicer_file(kind, frame, points, labels, unplaced=None):
    """`points` are in LPS, in metres."""
    points = (1e3 * points * ([1, 1, 1] if frame == "LPS" else [-1, -1, 1])).tolist()
    rows = [(label, point, label != unplaced) for label, point in zip(labels, points, strict=True)]
    if kind == "mrk.json":
        listed = [
            {"label": label, "position": point, "positionStatus": "defined" if ok else "missing"}
            for label, point, ok in rows
        ]
        markups = {"type": "Fiducial", "coordinateSystem": frame, "controlPoints": listed}
        return json.dumps({"markups": [markups]})
    if kind == "csv":
        return f"label,{','.join(frame.lower())},defined,selected,visible,locked\n" + "".join(
            f'"{label}",{x},{y},{z},{int(ok)},1,0,0\n' for label, (x, y, z), ok in rows
        )
    return f"# Markups fiducial file version = 5.6\n# CoordinateSystem = {frame}\n" + "".join(
        f'1,{x},{y},{z},0,0,0,1,1,1,0,"{label}",,,{2 if ok else 3},0\n'
        for label, (x, y, z), ok in rows
    )


@pytest.mark.parametrize("kind", ["mrk.json", "fcsv", "csv"])
@pytest.mark.parametrize(
    ("plan_frame", "divots_frame"), [("LPS", "RAS"), ("RAS", "LPS"), ("RAS", "RAS")]
)
def test_slicers_files_register_in_any_mix_of_axes(tmp_path, kind, plan_frame, divots_frame):
    divots = np.array([[0, -20, 70], [9, 9, 9], [55, -15, 95], [0, -60, 80], [55, -60, 82]]) / 1e3
    plan, source = tmp_path / f"plan.{kind}", tmp_path / f"divots.{kind}"
    plan.write_text(slicer_file(kind, plan_frame, PLAN, "abcd"))
    labels = ["d4", "left, skipped", "d3", "d1", "d2"]
    source.write_text(slicer_file(kind, divots_frame, divots, labels, "left, skipped"))
    with collected() as notes:
        moved = vftwin.register(source, SAMPLES / "divots_robot.csv").apply(ViaPoints.load(plan))
    np.testing.assert_allclose(moved.position, PLAN + np.array([-0.03, 0.04, -0.2]), atol=1e-9)
    assert (moved.frame, len(notes)) == (None, 1)


def test_a_plan_in_lps_is_moved_by_divots_in_ras(tmp_path):
    plan, source, target = (
        str(SAMPLES / name) for name in ("plan_lps.mrk.json", "divots_ras.fcsv", "divots_robot.csv")
    )
    out = str(tmp_path / "moved.csv")
    assert (
        CliRunner()
        .invoke(main, ["register", plan, "--from", source, "--to", target, "-o", out])
        .exit_code
        == 0
    )
    np.testing.assert_allclose(ViaPoints.load(out).position[0], [-0.0175, 0, -0.112], atol=1e-9)


def test_a_choice_that_names_nothing_is_noted(load):
    assert "'PSM2' is not used" in load(sample("euroc.csv"), topic="PSM2")[1]
