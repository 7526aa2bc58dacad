import numpy as np
import pytest

from vftwin import InputError
from vftwin.operators.replay_file import read_replay


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "replay.csv").write_text(text)
        times, motion = read_replay(tmp_path / "replay.csv").hands["right"].motion
        return times, motion[:, :3]

    return read


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("t", "0", "1.3"),
        ("Time (ms)", "0", "1300"),
        ("time in seconds", "0", "1.3"),
        ("t", "1700000000.9", "1700000002.2"),
        ("timestamp", "1700000000900", "1700000002200"),
        ("t", "1700000000900000001", "1700000002200000001"),
        ("%time", "12000000000", "13300000000"),
        ("%time,field.header.stamp", "1,1700000000900000000", "2,1700000002200000000"),
        ("header.stamp.sec,header.stamp.nanosec", "1700000000,900000000", "1700000002,200000000"),
        ("secs,nsecs", "5,900000000", "7,200000000"),
    ],
)
def test_seconds_and_stamps_give_the_same_times(read, header, first, second):
    times, _ = read(f"{header},x,y,z\n{first},0,0,0\n{second},0.01,0,0\n")
    assert times.tolist() == [0, 1.3]


def test_seconds_stay_as_written_and_a_repeated_row_is_dropped(read):
    times, positions = read("t,x_mm,y_mm,z_mm\n2,0,0,0\n2,0,0,0\n3,10,0,-5\n4,10,0,-5\n")
    assert times.tolist() == [2, 3, 4]
    np.testing.assert_equal(positions, [[0, 0, 0], [0.01, 0, -0.005], [0.01, 0, -0.005]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n0,0,0\n", "line 1: no column t"),
        ("t,x,y,z\n0,0,0,0\n", "at least two rows"),
        ("t,x,y,z\n-1,0,0,0\n1,0,0,0\n", "line 2, column t: the run starts at 0 s"),
        ("t,x,y,z\n1,0,0,0\n0.5,0,0,0\n", "line 3, column t: times must increase"),
        ("t,x,y,z\n1,0,0,0\n1,0.1,0,0\n", "line 3, column t: times must increase"),
        ("t,x,y,z\n0,0,0,0\n1,0,20,0\n", "line 3, column y: 20 looks like millimetres"),
        ("t_mm,x,y,z\n0,0,0,0\n1,0,0,0\n", "column t_mm: expected one of the units s, ms"),
    ],
)
def test_bad_replays(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
