"""Trees of frames, in bags and in every form in which ROS's tools print them."""

import re
from pathlib import Path

import numpy as np
import pytest
from bags import FORMATS, BagWriter
from scipy.spatial.transform import Rotation

import vftwin
from vftwin import InputError
from vftwin._files.notes import collected
from vftwin.fixtures._via_file import MAX_BYTES, MAX_ROWS
from vftwin.recordings.bag import open_bag
from vftwin.recordings.choices import Choices
from vftwin.recordings.layouts import read_pose_table
from vftwin.recordings.pose_table import motion_of, one_arm, times_of
from vftwin.recordings.topics import choose_pose_topic, read_pose_topic

SAMPLES = Path(__file__).parent / "samples"
TIMES = np.arange(41) / 20
EPOCH = 1_700_000_000


def matrix(position, rotation_vector):
    both = np.eye(4)
    both[:3, :3], both[:3, 3] = Rotation.from_rotvec(rotation_vector).as_matrix(), position
    return both


def pose(both):
    return [*both[:3, 3].tolist(), *Rotation.from_matrix(both[:3, :3]).as_quat().tolist()]


# Each moves evenly, so that interpolation is exact.
TREE = {
    "base": ("world", lambda t: matrix([0.1, 0, 0.2], [0, 0, np.pi / 2])),
    "wrist": ("base", lambda t: matrix([0.02 * t, 0, -0.12], [0, 0.3 * t, 0])),
    "jaw": ("wrist", lambda t: matrix([0, 0, -0.01], [0.2 * t, 0, 0])),
    "tip": ("jaw", lambda t: matrix([0, 0.004, -0.006], [0.1, 0.2, 0])),
    "camera": ("world", lambda t: matrix([0, 0.01 * t, 0.3], [0, 0, 0])),
}
STATIC, MOVING = ("base", "tip"), ("wrist", "jaw", "camera")


def in_world(frame, t):
    return np.eye(4) if frame == "world" else in_world(TREE[frame][0], t) @ TREE[frame][1](t)


def assert_followed(motion, frame, reference, times):
    assert (motion.frame, len(motion)) == (reference, len(times))
    for t, position, turn in zip(times, motion.position, motion.quaternion_xyzw, strict=True):
        expected = np.linalg.inv(in_world(reference, t)) @ in_world(frame, t)
        found = matrix(position, Rotation.from_quat(turn.copy()).as_rotvec())
        np.testing.assert_allclose(found, expected, atol=1e-6)


def transforms(times=None):
    """Messages of a time, which is None if static, and its frames. The jaw comes on its own."""
    times = times or {}
    messages = [(t, ["wrist", "camera"]) for t in times.get("wrist", TIMES)]
    messages += [(t, ["jaw"]) for t in times.get("jaw", TIMES)]
    return [(None, STATIC), *sorted(messages)]


def bag_of(messages, kind="mcap", clock=0.0):
    writer = BagWriter(kind)
    for t, frames in messages:
        stamp = None if t is None else t + clock
        slash = "/" * (kind == "ros1")
        listed = [
            writer.transform(stamp, pose(TREE[name][1](t)), slash + TREE[name][0], name)
            for name in frames
        ]
        topic = "/tf_static" if t is None else "/tf"
        writer.add(topic, t or 0, writer.new("tf2_msgs/TFMessage", listed))
    return writer


def from_bag(path, topic, start=None, end=None):
    with collected() as notes, open_bag(path) as bag:
        return read_pose_topic(
            bag, choose_pose_topic(bag, topic, start, end), start, end
        ), " ".join(notes)


def cells(t, name):
    sec, nanosec = (0, 0) if t is None else divmod(EPOCH * 10**9 + round(t * 1e9), 10**9)
    return [sec, nanosec, TREE[name][0], name, *pose(TREE[name][1](t))]


def joined(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def echo_csv(messages):
    return joined([cell for name in frames for cell in cells(t, name)] for t, frames in messages)


def echo_yaml(messages):
    one = (
        "- header:\n    stamp:\n      sec: {}\n      nanosec: {}\n    frame_id: {}\n"
        "  child_frame_id: {}\n  transform:\n    translation:\n      x: {}\n      y: {}\n"
        "      z: {}\n    rotation:\n      x: {}\n      y: {}\n      z: {}\n      w: {}\n"
    )
    return "".join(
        "transforms:\n" + "".join(one.format(*cells(t, name)) for name in frames) + "---\n"
        for t, frames in messages
    )


def echo_ros1(messages):
    text = echo_yaml(messages).replace("- header:", "- \n  header: \n    seq: 0")
    text = text.replace(" sec:", " secs:").replace("nanosec:", "nsecs:")
    return re.sub(r"frame_id: (\w+)", r'frame_id: "/\1"', re.sub(r"(?m)^( |- )", r"  \1", text))


PARTS = [f"translation.{axis}" for axis in "xyz"] + [f"rotation.{axis}" for axis in "xyzw"]


def rostopic(messages):
    names = ["header.seq", "header.stamp", "header.frame_id", "child_frame_id"]
    names += [f"transform.{part}" for part in PARTS]
    rows = [["%time", *(f"field.transforms0.{name}" for name in names)]]
    for t, frames in messages:
        blocks = [[0, c[0] * 10**9 + c[1], *c[2:]] for c in (cells(t, name) for name in frames)]
        rows.append([EPOCH * 10**9, *(cell for block in blocks for cell in block)])
    return joined(rows)


def plotjuggler(messages):
    header = [
        f"/tf/{TREE[name][0]}/{name}/{part.replace('.', '/')}" for name in TREE for part in PARTS
    ]
    rows = [["__time", *header]]
    for t, frames in messages:
        blocks = [cells(t, name)[4:] if name in frames else [""] * 7 for name in TREE]
        rows.append([EPOCH + (t or 0), *(cell for block in blocks for cell in block)])
    return joined(rows)


def own_log(messages):
    rows = [[t or 0, *cells(t, name)[2:]] for t, frames in messages for name in frames]
    return "t,parent,child,x,y,z,qx,qy,qz,qw\n" + joined(rows)


def from_table(path, text, topic):
    path.write_text(text)
    with collected() as notes:
        table = one_arm(*read_pose_table(path, topic, MAX_ROWS, MAX_BYTES))
        return motion_of(table, Choices(), 2.0, times_of(table)[0]), " ".join(notes)


@pytest.fixture(params=[*FORMATS, echo_csv, echo_yaml, echo_ros1, rostopic, plotjuggler, own_log])
def read(request, tmp_path):
    def read(topic, messages=None):
        messages, path = messages or transforms(), tmp_path / f"{len(list(tmp_path.iterdir()))}"
        if callable(request.param):
            return from_table(path, request.param(messages), topic)
        return from_bag(bag_of(messages, request.param).write(path), topic)

    return read


def test_a_frame_is_followed_through_moving_and_static_links(read):
    for frame in ("tip", "jaw"):
        motion, notes = read(frame)
        assert_followed(motion, frame, "world", TIMES)
        assert "followed to 'world'" in notes
        assert np.diff(motion.times) == pytest.approx(0.05, abs=1e-6)


def test_a_parent_that_stands_still_is_kept_and_any_frame_can_be_asked_for(read):
    motion, notes = read("wrist")
    assert_followed(motion, "wrist", "base", TIMES)
    assert notes == ""
    for reference in ("wrist", "base", "camera"):
        assert_followed(read(f"tip@{reference}")[0], "tip", reference, TIMES)
    with pytest.raises(InputError, match="'table' is none of its frames"):
        read("tip@table")


def test_links_of_other_rates_are_interpolated_but_not_across_a_gap(read):
    slow = np.arange(0.025, 2, 0.1)
    motion, _ = read("tip", transforms({"jaw": slow}))
    assert_followed(motion, "tip", "world", TIMES[1:39])
    motion, notes = read("tip", transforms({"jaw": np.delete(TIMES, range(10, 30))}))
    assert_followed(motion, "tip", "world", np.delete(TIMES, range(10, 30)))
    assert "'jaw' was not recorded then. 20 poses" in notes


def test_without_a_choice_the_frames_are_listed(read):
    with pytest.raises(InputError, match=r"several frames; choose one with --topic: .*jaw.*wrist"):
        read(None)


def test_static_links_hold_in_a_later_stretch_and_under_another_clock(tmp_path):
    writer = bag_of(transforms(), clock=-500.0)
    path = writer.poses("/PSM1/measured_cp", [0], [pose(np.eye(4))]).write(tmp_path / "bag")
    assert_followed(from_bag(path, "tip", 1, 1.5)[0], "tip", "world", TIMES[20:31])
    with pytest.raises(InputError, match=r"runs from 0\.00 to 2\.00 s"):
        from_bag(path, "tip", 5)


@pytest.mark.parametrize(
    ("rows", "refusal"),
    [
        (["a,tip", "tip,a"], "form a loop"),
        (["a,tip", "b,a", "c,a"], "'a' has two parents"),
        (["a,tip", "b,tip", "c,a"], "'b' follows 'a'"),
    ],
)
def test_frames_that_form_no_tree_are_refused(tmp_path, rows, refusal):
    text = "t,frame_id,child_frame_id,x,y,z,qx,qy,qz,qw\n"
    text += "".join(f"{t},{row},0,0,{t},0,0,0,1\n" for t in (0, 1) for row in rows)
    with pytest.raises(InputError, match=refusal):
        from_table(tmp_path / "tf.csv", text, "tip")


def test_a_parents_lost_and_invalid_poses_do_not_reach_its_child(tmp_path):
    lines = echo_csv(transforms()).splitlines()
    wrist = [n for n, line in enumerate(lines) if "wrist" in line.split(",")[3]]
    for n, stamp in ((wrist[10], None), (wrist[20], [0, 0])):
        old = lines[n].split(",")
        invalid = [*(stamp or old[:2]), *old[2:4], *[0.5 * bool(stamp)] * 3, 0, 0, 0, 1]
        lines[n] = ",".join(map(str, invalid + old[11:]))
    motion, notes = from_table(tmp_path / "tf.csv", "\n".join(lines), "tip")
    assert_followed(motion, "tip", "world", TIMES)
    assert ("the stamp is 0" in notes, "lost sensor" in notes) == (True, True)


def test_two_arms_in_one_echo_are_never_mixed():
    path = SAMPLES / "tf_two_frames.csv"
    assert "43.7 mm" in repr(vftwin.ViaPoints.load(path, recording=True, topic="PSM1"))
    with pytest.raises(InputError, match="--topic: PSM1, PSM2"):
        vftwin.ViaPoints.load(path, recording=True)


def test_a_tip_that_turns_on_a_travelling_wrist_is_fitted_in_the_world(tmp_path):
    writer = BagWriter("sqlite3")
    for t in np.arange(301) / 50:
        links = [
            writer.transform(t, pose(matrix([0.0075 * t, 0, -0.12], [0, 0, 0])), "world", "wrist"),
            writer.transform(t, pose(matrix([0, 0, -0.01], [0, 0, 0.1 * t])), "wrist", "PSM1_tip"),
        ]
        writer.add("/tf", t, writer.new("tf2_msgs/TFMessage", links))
    with collected():
        via = vftwin.ViaPoints.load(writer.write(tmp_path / "bag"), topic="PSM1_tip")
    assert "45.0 mm, with orientation, in the frame 'world'" in repr(vftwin.fit_fixture(via))
