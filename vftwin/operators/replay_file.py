"""Recordings of a hand: a table of aims, a table or a bag of an MTM, or a run's own trace."""

import math
import os
import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vftwin._errors import InputError
from vftwin._files.notes import collected, note
from vftwin._files.table import Table
from vftwin._files.text import MEGABYTE
from vftwin._types import Array, PathLike
from vftwin.operators.replay import RecordedHand, ReplayOperator, Signal
from vftwin.operators.replay_signals import MTM_NAMES, choose_pedal, from_the_start, side_of
from vftwin.recordings.choices import Choices
from vftwin.recordings.kinds import is_bag
from vftwin.recordings.layouts import read_pose_table
from vftwin.recordings.motion import Motion
from vftwin.recordings.pose_table import motion_of, one_arm, times_of
from vftwin.robots.mtm import OPEN_GRIPPER
from vftwin.robots.table import jaws

MAX_ROWS = 1_000_000
MAX_BYTES = 200 * MEGABYTE

_ARMS_LENGTH = 1.0
_FAR_FROM_THE_START = 0.1
_SHUT = math.radians(1)
_TAP = 2  # The dVRK's value for a press that has already ended.
_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "pressed", "down", "wahr", "vrai"), 1.0),
    **dict.fromkeys(("false", "no", "off", "released", "up", "falsch", "faux"), 0.0),
    "": math.nan,
}
_HARMLESS = r"(.*_)?(t|time|stamp|timestamp|n?secs?|nanosec|seq)|.*(mtm[lr]|psm\d|ecm)_.*"


def read_replay(path: PathLike, topic: str | None = None) -> ReplayOperator:
    """`docs/files.md` describes the files.

    Args:
        topic: The topic, frame, arm or sheet that moves the right hand, if that is not the MTMR.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"replay: expected a file's or a folder's name, found {type(path).__name__}; "
            "for a Trial, save it first"
        )
    if Path(path, "trace.csv").is_file():
        path = Path(path, "trace.csv")
    if is_bag(path):
        from vftwin.operators.replay_bag import read_bag_replay  # Its libraries are slow to import.

        return read_bag_replay(path, topic)
    return _from_table(*read_pose_table(path, topic, MAX_ROWS, MAX_BYTES))


def opening_of(jaw: ArrayLike) -> Array:
    """The gripper's opening that gives this angle of the jaws. The last fifth only squeezes."""
    return np.where(np.less(jaw, _SHUT), 0.0, 0.2 + 0.8 * np.divide(jaw, jaws().opening))


def _from_table(whole: Table, wanted: str | None) -> ReplayOperator:
    arms = _arms(whole, wanted)
    recordings = {
        side: _Recording(whole, one_arm(whole, name, is_asked=name == wanted), name or "")
        for side, name in arms.items()
    }
    hands = {side: recording.hand(side) for side, recording in recordings.items()}
    recording, clutch = next(iter(recordings.values())), None
    if name := choose_pedal(whole.path, whole.names):
        times, values = recording.signal(name)
        clutch = Signal(times, np.where(values == _TAP, 0.0, values))
    elif name := next((name for name in whole.names if "right_following" in name), None):
        times, values = recording.signal(name)
        clutch = Signal(times, 1 - values)
    if "right_mtm_fx" not in whole:  # What else a trace has is the twin's answer to the hand.
        recording.table.note_unused(_HARMLESS)
    return ReplayOperator(hands, clutch)


def _arms(table: Table, wanted: str | None) -> dict[str, str | None]:
    """For each hand, what chooses its columns or rows."""
    columns = " ".join(table.plain_names)
    found = {side: re.search(name, columns) for side, name in MTM_NAMES.items()}
    mtms: dict[str, str | None] = {side: match[0] for side, match in found.items() if match}
    if wanted is not None:
        return mtms | {"right": wanted} if side_of(wanted) == "right" else {"right": wanted}
    return mtms or {"right": "mtm" if re.search(r"(^| )mtm_", columns) else None}


class _Recording:
    """One hand's rows of a table."""

    def __init__(self, whole: Table, table: Table, arm: str) -> None:
        self.table, self._whole, self._arm = table, whole, arm.lower()
        times, self._clock = times_of(table)
        self._motion = motion_of(table, Choices(), _ARMS_LENGTH, times)
        if times is None:
            raise InputError(f"{table.where()}: no column t with the time of each row, in seconds")
        self._times = times

    def hand(self, side: str) -> RecordedHand:
        motion = self._motion.take(self._without_repeats())
        is_absolute = "mtm" in self._arm or self._is_absolute(motion)
        if len(motion := motion.without_lost() if is_absolute else motion) < 2:
            raise InputError(f"{self.table.where(0)}: a replay needs at least two rows, found one")
        return RecordedHand(from_the_start(motion, is_absolute), self._opening(side))

    def signal(self, name: str) -> Signal:
        table, times = self.table, self._times
        if name not in table or ("/" in table.spelling(name) and len(table) < len(self._whole)):
            # Another topic has rows of its own, between those of the poses.
            lines = [table.line(row) for row in range(len(table))]
            table.pass_over([name])
            table = self._whole
            times = np.interp([table.line(row) for row in range(len(table))], lines, times)
        words = [_WORDS.get(cell.casefold()) for cell in table.text(name)]
        values = (
            table.numbers(name, allow_missing=True) if None in words else np.array(words, float)
        )
        if not (given := ~np.isnan(values)).any():
            raise InputError(f"{table.where(name=name)}: it has no value")
        return Signal(times[given], values[given])

    def _without_repeats(self) -> np.ndarray:
        times, position = self._times, self._motion.position
        if times[0] < 0:
            place = self.table.where(0, self._clock)
            raise InputError(f"{place}: the run starts at 0 s, found {times[0]:g} s")
        repeated = (np.diff(times) == 0) & (np.diff(position, axis=0) == 0).all(axis=1)
        for row in (np.flatnonzero((np.diff(times) <= 0) & ~repeated) + 1).tolist():
            raise InputError(
                f"{self.table.where(row, self._clock)}: times must increase, but {times[row]:g} s "
                f"follows {times[row - 1]:g} s"
            )
        return np.concatenate([[True], ~repeated])

    def _is_absolute(self, motion: Motion) -> bool:
        is_pose = motion.quaternion_xyzw is not None or motion.frame is not None
        with collected():  # A sensor may give zeros until it has a pose.
            first = motion.without_lost().position[:1] if is_pose else motion.position[:1]
        if np.linalg.norm(first) <= _FAR_FROM_THE_START:
            return False
        how = "as a recording, from that first pose" if is_pose else "as aims from the hand's start"
        note(f"{self.table.where(0)}: the first position is far from 0. The rows are taken {how}.")
        return is_pose

    def _opening(self, side: str) -> Signal | None:
        own = side_of(self._arm) or side
        if f"{own}_jaw" in self.table:
            times, jaw = self.signal(f"{own}_jaw")
            return Signal(times, opening_of(jaw))
        if "opening" in self.table:
            return self.signal("opening")
        names = [
            name
            for name in self.table.names
            if re.search(r"gripper(?!.*(stamp|veloc|effort|seq|frame|name))", name)
            and side_of(name) in (own, None)
            and ("psm" not in name or "psm" in self._arm)
        ]
        if not names:
            return None
        name = max(names, key=lambda name: self._arm in name)
        times, angles = self.signal(name)
        is_degrees = name.endswith(("deg", "degrees"))
        if not is_degrees and np.abs(angles).max() > math.pi:
            place = self.table.where(name=name)
            raise InputError(f"{place}: expected radians; or name it gripper_deg")
        return Signal(times, angles / (math.degrees(OPEN_GRIPPER) if is_degrees else OPEN_GRIPPER))
