"""The same four poses, as other tools write them."""

import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

import vftwin
from vftwin import InputError, InputWarning, ViaPoints
from vftwin._files.notes import collected
from vftwin.cli import main

T = np.array([0, 1.5, 3.25, 4.5])[:, None]
P = np.array([[-19, -12, 124], [-10, -6, 128], [0, 1, 131], [9, 7, 135]]) / 1e3
R = Rotation.from_rotvec([[-0.4, 0.6, -0.6], [-0.3, 0.7, -0.6], [-0.2, 0.6, -0.5], [0, 0.5, -0.5]])
Q = R.as_quat()
POSE = ["x", "y", "z", "qx", "qy", "qz", "qw"]
WXYZ, MATRIX, RPY = np.roll(Q, 1, axis=1), R.as_matrix().reshape(4, 9), R.as_euler("xyz")
HOMOGENEOUS = np.concatenate([R.as_matrix(), P[:, :, None]], axis=2).reshape(4, 12)


def rows(*columns, separator=","):
    return "".join(separator.join(f"{v:.12g}" for v in row) + "\n" for row in np.hstack(columns))


def names(pattern, parts):
    return ",".join(pattern.format(part) for part in parts)


def echo():
    message = (
        "header:\n  stamp:\n    sec: {}\n    nanosec: 0\n  frame_id: ECM\npose:\n  position:\n"
        "    x: {}\n    y: {}\n    z: {}\n  orientation:\n    x: {}\n    y: {}\n    z: {}\n"
        "    w: {}\n---\n"
    )
    return "".join(message.format(1700000000 + n, *P[n], *Q[n]) for n in range(4))


def plotjuggler():
    topic = "/PSM1/measured_cp/pose/"
    header = (
        f"__time,{names(topic + 'position/{}', 'xyz')},{names(topic + 'orientation/{}', 'xyzw')}"
    )
    header += (
        f",{names(topic + 'orientation/{}', ['roll', 'pitch', 'yaw'])},/PSM1/jaw/js/position/0\n"
    )
    return header + rows(T, P, Q, RPY).replace("\n", ",\n0.001" + "," * 11 + "0.4\n")


def foxglove():
    fields = [f"position.{axis}" for axis in "xyz"] + [f"orientation.{axis}" for axis in "xyzw"]
    return "elapsed time,receive time,header.stamp,topic,value\n" + "".join(
        f"{n},{1700000000 + n},{1700000000 + n},/PSM1/measured_cp.pose.{field},{values[n]}\n"
        for field, values in zip(fields, np.hstack([P, Q]).T, strict=True)
        for n in range(4)
    )


def ndi(tools):
    block = "Port,Frame#,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz,Error"
    lines = [f"a,{n},OK,{line},0.1" for n, line in enumerate(rows(WXYZ, P * 1e3).split())]
    lines.insert(2, "a,9,Missing," + "-3.697314E28," * 7 + "0")
    return "\n".join(
        ",".join([first, *[each] * tools])
        for first, each in [("Tools", block), *(("1", line) for line in lines)]
    )


# The text, and what a note must say; None if there must be none.
FILES = {
    "rotation vector": ("t,x,y,z,rx,ry,rz\n" + rows(T, P, R.as_rotvec()), "rotation vector"),
    "matrix": (
        f"x,y,z,{names('r{}', [11, 12, 13, 21, 22, 23, 31, 32, 33])}\n" + rows(P, MATRIX),
        None,
    ),
    "homogeneous": (
        names("m{}", [f"{r}{c}" for r in range(3) for c in range(4)]) + "\n" + rows(HOMOGENEOUS),
        None,
    ),
    "roll pitch yaw": ("x,y,z,roll,pitch,yaw\n" + rows(P, RPY), "fixed axes"),
    "degrees": (
        "x,y,z,Yaw (deg),Pitch (deg),Roll (deg)\n" + rows(P, np.degrees(RPY[:, ::-1])),
        "fixed axes",
    ),
    "q0 to q3": ("x,y,z,q0,q1,q2,q3\n" + rows(P, WXYZ), "scalar first"),
    "prefix": (f"{names('psm1_pos_{}', 'xyz')},{names('psm1_q{}', 'xyzw')}\n" + rows(P, Q), None),
    "another arm's rotation": (
        f"{names('psm_pos_{}', 'xyz')},{names('psm_q{}', 'xyzw')},{names('mtm_quat_{}', 'xyzw')}\n"
        + rows(P, Q, WXYZ),
        "not used.*mtm_quat_x",
    ),
    "set-point beside it": (
        f"{names('setpoint_pos_{}', 'xyz')},{names('measured_{}', POSE)}\n" + rows(P + 0.003, P, Q),
        "measured is used",
    ),
    "force beside it": ("x,y,z,qx,qy,qz,qw,force_x,force_y,force_z\n" + rows(P, Q, P), "force_x"),
    "tum": ("# timestamp tx ty tz qx qy qz qw\n" + rows(T, P, Q, separator=" "), None),
    "bare tum": (rows(T, P, Q, separator=" "), "TUM"),
    "savetxt": ("# x,y,z,qx,qy,qz,qw\n" + rows(P, Q, separator=" "), None),
    "matlab table": (
        f"{names('position_{}', '123')},{names('quaternion_{}', '1234')}\n" + rows(P, WXYZ),
        "scalar first",
    ),
    "matlab timetable": (
        "Time,x,y,z,qx,qy,qz,qw\n" + re.sub(r"(?m)^([\d.]+),", r"\1 sec,", rows(T, P, Q)),
        None,
    ),
    "echo": (echo(), None),
    "echo --csv": (
        "".join(f"170000000{n},0,ECM,{row}\n" for n, row in enumerate(rows(P, Q).split())),
        None,
    ),
    "plotjuggler": (plotjuggler(), None),
    "foxglove": (foxglove(), None),
    "ndi": (ndi(1), "line 4: the pose is missing"),
}


def load(tmp_path, content, name="poses.txt", **options):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with collected() as notes:
        return ViaPoints.load(path, **options), notes


def assert_the_poses(via):
    np.testing.assert_allclose(via.position, P, atol=1e-9)
    assert (Rotation.from_quat(via.quaternion_xyzw.copy()) * R.inv()).magnitude().max() < 1e-8


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", FILES)
def test_each_layout_gives_the_poses_and_says_what_it_guessed(tmp_path, kind, encoding):
    text, said = FILES[kind]
    via, notes = load(
        tmp_path, text.replace("\n", "\n" if encoding == "utf-8" else "\r\n").encode(encoding)
    )
    assert_the_poses(via)
    assert re.search(said, " ".join(notes)) if said else notes == []


@pytest.mark.parametrize(
    ("text", "refusal", "answer"),
    [
        ("x,y,z,qx,qy,qz,qw\n" + rows(P * 1e3, Q), "millimetres", {"unit": "mm"}),
        (
            "x,y,z,rx,ry,rz\n" + rows(P, R.as_euler("ZYX", degrees=True)[:, ::-1]),
            "degrees",
            {"orientation": "ZYX:deg"},
        ),
        (
            f"{names('psm1_{}', 'xyz')},{names('psm2_{}', POSE)}\n" + rows(-P, P, Q),
            "several poses.*psm1, psm2",
            {"topic": "PSM2"},
        ),
        (
            "arm,x,y,z,qx,qy,qz,qw\n"
            + "".join(f"a,{row}\nb,0,0,0.1,0,0,0,1\n" for row in rows(P, Q).split()),
            "several values of arm.*a, b",
            {"topic": "a"},
        ),
        (ndi(2), "several poses.*tool1, tool2", {"topic": "tool2"}),
    ],
)
def test_what_cannot_be_known_is_asked_and_a_flag_answers(tmp_path, text, refusal, answer):
    with pytest.raises(InputError, match=refusal):
        load(tmp_path, text)
    assert_the_poses(load(tmp_path, text, **answer)[0])


def test_joint_angles_are_no_quaternion(tmp_path):
    via, notes = load(tmp_path, "x,y,z,q1,q2,q3,q4,q5,q6\n" + rows(P, Q, P[:, :2]))
    assert via.quaternion_xyzw is None
    assert "'q1'" in notes[0]


def test_slicer_markups_are_in_millimetres_and_name_their_axes(tmp_path):
    points = [{"position": point} for point in (P * 1e3).tolist()]
    markups = json.dumps(
        {"markups": [{"type": "Curve", "coordinateSystem": "RAS", "controlPoints": points}]}
    )
    fcsv = "# Markups fiducial file version = 4.11\n# CoordinateSystem = 0\n" + "".join(
        f"{n},{row},0,0,0,1,1,1,0,F-{n},,\n" for n, row in enumerate(rows(P * 1e3).split())
    )
    for text in (markups, fcsv):
        via, notes = load(tmp_path, text)
        np.testing.assert_allclose(via.position, P)
        assert (via.frame, via.quaternion_xyzw, notes) == ("RAS", None, [])


def test_a_workbook_is_read_by_its_first_sheet_or_the_one_named(tmp_path):
    book = openpyxl.Workbook()
    for sheet, position in ((book.active, -P), (book.create_sheet("after"), P)):
        for row in [
            ["Marks"],
            [],
            ["x", "y", "z", "qx", "qy", "qz", "qw"],
            *np.hstack([position, Q]).tolist(),
        ]:
            sheet.append(row)
    book.save(tmp_path / "poses.xlsx")
    with pytest.warns(InputWarning, match="not 'after'"):
        assert ViaPoints.load(tmp_path / "poses.xlsx").where(0).endswith("line 4")
    assert_the_poses(ViaPoints.load(tmp_path / "poses.xlsx", topic="after"))


def test_a_note_reaches_the_user_on_every_route(tmp_path):
    scenario = vftwin.load_scenario("skin", {"time_limit": 0.05})
    via = vftwin.run(scenario).fixtures[0].via_points
    turns = Rotation.from_quat(via.quaternion_xyzw.copy()).as_rotvec()
    (file := tmp_path / "via.csv").write_text("x,y,z,rx,ry,rz\n" + rows(via.position, turns))
    fit = CliRunner().invoke(main, ["fit", str(file), "-o", str(tmp_path / "f.json"), "--json"])
    run = ["run", "skin", "--fixture", str(file), "--set", "time_limit=0.05", "--json"]
    ran = CliRunner().invoke(main, [*run, "--out", str(tmp_path / "run")])
    report = (tmp_path / "run" / "report.html").read_text()
    for said in (*(json.loads(r.stdout)["notes"][0] for r in (fit, ran)), ran.stderr, report):
        assert "read as a rotation vector" in said
    with pytest.warns(InputWarning, match="rotation vector") as caught:
        vftwin.run(scenario, fixture=file)
    assert caught[0].filename == __file__


def test_tables_and_rotations_from_python_are_read_by_their_meaning():
    position = pd.DataFrame(P[:, ::-1] * 1e3, columns=["z_mm", "y_mm", "x_mm"])
    assert_the_poses(ViaPoints(position, pd.DataFrame(WXYZ, columns=["qw", "qx", "qy", "qz"])))
    assert_the_poses(ViaPoints(P, R))
    with pytest.warns(InputWarning, match="millimetres"):
        ViaPoints(P * 1e3)


def test_a_convention_that_finds_no_use_is_refused_or_noted(tmp_path):
    path = tmp_path / "poses.csv"
    path.write_text("x,y,z,A,B,C\n" + rows(P, np.degrees(RPY[:, ::-1])))
    with pytest.raises(InputError, match=r"no column holds an orientation.*rx, ry and rz"):
        ViaPoints.load(path, orientation="ZYX:deg")
    path.write_text(path.read_text().replace("A,B,C", "rz,ry,rx"))
    read = Rotation.from_quat(ViaPoints.load(path, orientation="ZYX:deg").quaternion_xyzw.copy())
    assert (read * R.inv()).magnitude().max() < 1e-9
    path.write_text(",".join(POSE) + "\n" + rows(P, Q))
    with pytest.warns(InputWarning, match="wxyz is not used"):
        ViaPoints.load(path, orientation="wxyz")
