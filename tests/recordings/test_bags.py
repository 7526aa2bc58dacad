import shutil
import sqlite3
import struct

import numpy as np
import pytest
from bags import EPOCH_NS, FORMATS, BagWriter

from vftwin import InputError, InputWarning
from vftwin._files.notes import sent_to
from vftwin.recordings.bag import is_bag, open_bag
from vftwin.recordings.topics import choose_pose_topic, read_joint_states, read_pose_topic

pytestmark = pytest.mark.filterwarnings("error::vftwin.InputWarning")

TIMES = np.arange(400) / 100
POSES = np.column_stack(
    [TIMES / 100, np.sin(TIMES) / 100, 0.1 + 0 * TIMES, np.tile([0, 0.6, 0, 0.8], (400, 1))]
)


def session(kind):
    writer = BagWriter(kind).poses("/PSM1/measured_cp", TIMES, POSES)
    return writer.joints("/PSM1/measured_js", TIMES, ["yaw", "pitch"], POSES[:, :2])


def read(path, topic=None, start=None, end=None):
    with open_bag(path) as bag:
        return read_pose_topic(bag, choose_pose_topic(bag, topic), start, end)


def storage_file(path):
    return (
        next(each for each in path.iterdir() if each.suffix != ".yaml") if path.is_dir() else path
    )


@pytest.mark.parametrize(
    ("kind", "compression"),
    [
        *((kind, None) for kind in FORMATS),
        ("ros1", "BZ2"),
        ("ros1", "LZ4"),
        ("mcap", "STORAGE"),
        ("mcap", "FILE"),
        ("sqlite3", "FILE"),
        ("sqlite3", "MESSAGE"),
    ],
)
def test_every_format_gives_the_poses_as_a_folder_or_a_file(kind, compression, tmp_path):
    path = session(kind).write(tmp_path / "my bag", compression)
    renamed = shutil.copy(storage_file(path), tmp_path / "take #1 (50%)?.dat")
    for source in (path, storage_file(path), renamed):
        assert is_bag(source)
        motion = read(source)
        assert np.array_equal(np.hstack([motion.position, motion.quaternion_xyzw]), POSES)
        assert motion.times == pytest.approx(TIMES, abs=1e-9)
        assert motion.frame == "ECM"


@pytest.mark.parametrize("kind", FORMATS)
def test_a_stretch_counts_from_the_first_message_of_any_topic(kind, tmp_path):
    path = session(kind).buttons("/clutch", [-1.0], [0]).write(tmp_path / "bag")
    assert np.array_equal(read(path, start=2, end=3).position, POSES[100:201, :3])
    with pytest.raises(InputError, match=r"runs from 1\.00 to 4\.99 s"):
        read(path, start=9)


def test_several_pose_topics_are_listed_and_a_part_of_a_name_chooses(tmp_path):
    path = session("mcap").poses("/PSM1/setpoint_cp", TIMES, -POSES).write(tmp_path / "bag")
    for topic in (None, "PSM1", "PSM2"):
        with pytest.raises(InputError, match=r"--topic.*/PSM1/measured_cp, /PSM1/setpoint_cp"):
            read(path, topic)
    assert np.array_equal(read(path, "setpoint_cp").position, -POSES[:, :3])


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("share", [0.3, 0.62, 0.9])
def test_a_bag_that_is_cut_off_gives_its_beginning_or_an_error(kind, share, tmp_path):
    file = storage_file(session(kind).write(tmp_path / "bag"))
    data = file.read_bytes()
    file.write_bytes(data[: int(share * len(data))])
    with pytest.warns(InputWarning, match="cut off"):
        motion = read(file)
    assert len(motion) >= (share - 0.25) * len(POSES)  # A quarter is definitions and index.
    assert np.array_equal(motion.position, POSES[: len(motion), :3])
    file.write_bytes(data[:30])
    with pytest.raises(InputError, match="cut off"), sent_to(print):
        read(file)


def test_the_chunk_that_a_crashed_ros1_recorder_left_open_is_read(tmp_path):
    path = session("ros1").write(tmp_path / "session.bag.active")
    data = bytearray(path.read_bytes())
    index = data.index(b"index_pos=") + len(b"index_pos=")
    data[index : index + 8] = bytes(8)
    size = data.rindex(b"size=") + len(b"size=")
    (length,) = struct.unpack_from("<I", data, size)
    data[size : size + 8] = bytes(8)  # The header's last field, and the length that follows it.
    path.write_bytes(data[: size + 8 + length])
    with pytest.warns(InputWarning, match="800 messages"):
        assert np.array_equal(read(path).position, POSES[:, :3])


def test_messages_in_the_log_of_a_crashed_sqlite_recorder_are_read(tmp_path):
    file = storage_file(session("sqlite3").write(tmp_path / "bag"))
    database = sqlite3.connect(file, isolation_level=None)
    rows = database.execute("SELECT * FROM messages WHERE id > 100").fetchall()
    database.execute("DELETE FROM messages WHERE id > 100")
    database.executescript("PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0; BEGIN")
    database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
    database.execute("COMMIT")
    crashed = shutil.copytree(file.parent, tmp_path / "crashed")
    database.close()
    (crashed / "metadata.yaml").unlink()
    with pytest.warns(InputWarning, match="no metadata.yaml"):
        assert len(read(crashed)) == len(POSES)


def test_the_parts_of_a_split_bag_are_joined_and_a_missing_one_is_named(tmp_path):
    names = [f"bag_{part}.mcap" for part in range(4)]
    for name, rows in zip(names, np.split(np.arange(400), 4), strict=True):
        part = BagWriter().poses("/pose", TIMES[rows], POSES[rows]).write(tmp_path / name[:-5])
        shutil.move(storage_file(part), tmp_path / name)
    listed = "".join(f"    - {name}\n" for name in names)
    metadata = tmp_path / "metadata.yaml"
    metadata.write_text(f"rosbag2_bagfile_information:\n  relative_file_paths:\n{listed}  x: 1\n")
    assert is_bag(metadata)
    assert len(read(tmp_path)) == len(read(metadata)) == 400
    with pytest.warns(InputWarning, match="one of 4 parts"):
        read(tmp_path / names[0])
    (tmp_path / names[2]).unlink()
    with pytest.warns(InputWarning, match="lists .*bag_2"):
        assert len(read(tmp_path)) == 300


def test_a_crashed_bags_parts_are_one_recording_under_the_newer_names(tmp_path):
    (folder := tmp_path / "cut").mkdir()
    for part, rows in enumerate(np.array_split(np.arange(400), 11)):
        written = BagWriter().poses("/pose", TIMES[rows], POSES[rows]).write(tmp_path / f"{part}")
        shutil.move(storage_file(written), folder / f"{part}_cut_2026_12_01-10_00_{part:02}.mcap")
    with pytest.warns(InputWarning, match="no metadata.yaml"):
        assert np.array_equal(read(folder).position, POSES[:, :3])
    (folder / "4_cut_2026_12_01-10_00_04.mcap").rename(tmp_path / "spare")
    with pytest.warns(InputWarning, match="A part between them is missing"):
        read(folder)
    (tmp_path / "spare").rename(folder / "0_cut_2026_12_02-09_00_00.mcap")
    with pytest.raises(InputError, match="several bags"):
        read(folder)


def test_stamps_count_unless_they_cannot_be_right(tmp_path):
    def times(name, stamps):
        late = TIMES + np.resize([0, 0.004], 400)
        return read(
            BagWriter().poses("/p", late, POSES, stamps=stamps).write(tmp_path / name)
        ).times

    assert times("own", TIMES) == pytest.approx(TIMES)
    assert times("other clock", TIMES - 500) == pytest.approx(TIMES + 0.002)
    assert times("none", [None] * 400)[:2] == pytest.approx([0, 0.014])
    with pytest.warns(InputWarning, match="stamp is 0.* 5 such"):
        assert times("invalid", [None] * 5 + list(TIMES[5:])) == pytest.approx(TIMES[5:])
    with pytest.warns(InputWarning, match="step back"):
        assert times("reset", TIMES % 2)[-1] == pytest.approx(3.994)


def test_a_simulated_clock_starts_at_zero_but_does_not_return_to_it(tmp_path):
    times = np.arange(6) - EPOCH_NS // 10**9
    stamps = [*times[:3], None, *times[4:]]
    path = BagWriter().poses("/p", times, POSES[:6], stamps=stamps).write(tmp_path / "bag")
    with pytest.warns(InputWarning, match="at 3.000 s: the stamp is 0"):
        assert read(path).times.tolist() == [0, 1, 2, 4, 5]


@pytest.mark.parametrize("kind", ["ros1", "mcap"])
def test_transforms_frames_of_tf_and_lists_of_poses_are_poses_too(kind, tmp_path):
    writer = BagWriter(kind)
    for time, pose in zip(TIMES[:5], POSES, strict=False):
        tip = writer.transform(time, pose, "ECM", "tip")
        both = [writer.transform(time, -pose, "world", "ECM"), tip]
        writer.add("/old_cp", time, tip).add("/tf", time, writer.new("tf2_msgs/TFMessage", both))
    listed = [writer.pose(pose) for pose in POSES[:5]]
    writer.add("/plan", 0, writer.new("geometry_msgs/PoseArray", writer.header(0, "ECM"), listed))
    path = writer.write(tmp_path / "bag")
    for topic in ("old_cp", "/tf:tip@ECM", "/plan"):
        motion = read(path, topic)
        assert np.array_equal(np.hstack([motion.position, motion.quaternion_xyzw]), POSES[:5])
        assert motion.frame == "ECM"
    with pytest.raises(InputError, match="/tf:ECM, /tf:tip"):
        read(path, "/tf")


def test_a_change_of_frame_is_refused(tmp_path):
    writer = session("mcap").poses("/PSM1/measured_cp", [5.0], POSES[:1], "PSM1_base")
    with pytest.raises(InputError, match="'PSM1_base' follows 'ECM'"):
        read(writer.write(tmp_path / "bag"))


def test_joints_are_read_by_name(tmp_path):
    writer = session("ros1").joints("/PSM1/measured_js", [5.0], ["pitch", "yaw"], [[2, 1]])
    with open_bag(writer.write(tmp_path / "bag")) as bag:
        states = read_joint_states(bag, "/PSM1/measured_js")
    assert states.names == ("yaw", "pitch")
    assert np.array_equal(states.position, [*POSES[:, :2], [1, 2]])
    assert states.velocity is None
