"""Recordings of a hand: a table of aims, a table or a bag of an MTM, or a run's own trace."""

import math
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._files.quantities import read_times, time_column
from vftwin._files.table import Table
from vftwin._files.text import MEGABYTE
from vftwin._types import Array, PathLike
from vftwin.operators.replay import RecordedHand, ReplayOperator, Signal
from vftwin.recordings.choices import Choices
from vftwin.recordings.kinds import is_bag
from vftwin.recordings.layouts import read_pose_table
from vftwin.recordings.motion import Motion
from vftwin.recordings.pose_table import motion_of, one_arm
from vftwin.robots.mtm import OPEN_GRIPPER
from vftwin.robots.table import jaws

MAX_ROWS = 1_000_000
MAX_BYTES = 200 * MEGABYTE

_ARMS_LENGTH = 1.0
_FAR_FROM_THE_START = 0.1
_SHUT = math.radians(1)
_MTM_NAMES = {"right": r"mtmr|right_mtm", "left": r"mtml|left_mtm"}


def read_replay(path: PathLike, topic: str | None = None) -> ReplayOperator:
    """`docs/files.md` describes the files.

    Args:
        topic: The topic, arm or sheet that moves the right hand, if that is not the MTMR.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"replay: expected a file's or a folder's name, found {type(path).__name__}; "
            "for a Trial, save it first"
        )
    if Path(path, "trace.csv").is_file():
        path = Path(path, "trace.csv")
    return _from_bag(path, topic) if is_bag(path) else _from_table(path, topic)


def opening_of(jaw: ArrayLike) -> Array:
    """The gripper's opening that gives this angle of the jaws. The last fifth only squeezes."""
    return np.where(np.less(jaw, _SHUT), 0.0, 0.2 + 0.8 * np.divide(jaw, jaws().opening))


def _from_table(path: PathLike, wanted: str | None) -> ReplayOperator:
    whole = read_pose_table(path, wanted, MAX_ROWS, MAX_BYTES)
    hands = {}
    for side, pattern in _MTM_NAMES.items():
        if not wanted and (found := re.search(pattern, " ".join(whole.plain_names))):
            hands[side] = _hand_of(one_arm(whole, found[0]), side, is_absolute=True)
    table = whole
    if not hands:
        is_mtm = re.search(r"(^| )mtm_", " ".join(whole.plain_names))
        table = one_arm(whole, wanted or ("mtm" if is_mtm else None))
        hands["right"] = _hand_of(table, "right", is_absolute=bool(is_mtm))
    clutch = None
    if name := next((n for n in table.names if re.search(r"clutch|right_following", n)), None):
        clutch = _signal(table, name)
        clutch = clutch._replace(values=1 - clutch.values) if "following" in name else clutch
    if "right_mtm_fx" not in whole:  # What else a trace has is the twin's answer to the hand.
        table.note_unused(r"(.*_)?(t|time|stamp|n?secs?|nanosec|seq)|mtm[lr]_.*")
    return ReplayOperator(hands, clutch)


def _hand_of(table: Table, side: str, is_absolute: bool) -> RecordedHand:
    motion = motion_of(table, Choices(), _ARMS_LENGTH)
    times, column = motion.times, time_column(table)
    if times is None:
        raise InputError(f"{table.where()}: no column t with the time of each row, in seconds")
    if times[0] < 0:
        raise InputError(f"{table.where(0, column)}: the run starts at 0 s, found {times[0]:g} s")
    repeated = (np.diff(times) == 0) & (np.diff(motion.position, axis=0) == 0).all(axis=1)
    for row in (np.flatnonzero((np.diff(times) <= 0) & ~repeated) + 1).tolist():
        raise InputError(
            f"{table.where(row, column)}: times must increase, but {times[row]:g} s follows "
            f"{times[row - 1]:g} s"
        )
    if (kept := np.concatenate([[True], ~repeated])).sum() < 2:
        raise InputError(f"{table.where(0)}: a replay needs at least two rows, found one")
    if np.linalg.norm(motion.position[0]) > _FAR_FROM_THE_START and not is_absolute:
        is_absolute = motion.quaternion_xyzw is not None or motion.frame is not None
        how = (
            "as a recording, from that first pose"
            if is_absolute
            else "as aims from the hand's start"
        )
        note(f"{table.where(0)}: the first position is far from 0. The rows are taken {how}.")

    other = _MTM_NAMES["left" if side == "right" else "right"]
    names = [name for name in table.names if not re.search(other, name)]
    opening = None
    if f"{side}_jaw" in table:
        jaw = _signal(table, f"{side}_jaw")
        opening = jaw._replace(values=opening_of(jaw.values))
    elif "opening" in table:
        opening = _signal(table, "opening")
    elif name := next(
        (n for n in names if re.search(r"gripper(?!.*(stamp|veloc|effort))", n)), None
    ):
        angle = _signal(table, name)
        is_degrees = name.endswith("deg")
        if not is_degrees and np.abs(angle.values).max() > math.pi:
            raise InputError(f"{table.where(name=name)}: expected radians; or name it gripper_deg")
        full = math.degrees(OPEN_GRIPPER) if is_degrees else OPEN_GRIPPER
        opening = angle._replace(values=angle.values / full)
    return RecordedHand(_from_the_start(motion.take(kept), is_absolute), opening)


def _signal(table: Table, name: str) -> Signal:
    times = read_times(table)
    assert times is not None
    words = [{"true": 1.0, "false": 0.0}.get(cell.casefold()) for cell in table.text(name)]
    values = table.numbers(name, allow_missing=True) if None in words else np.array(words, float)
    if not (given := ~np.isnan(values)).any():
        raise InputError(f"{table.where(name=name)}: it has no value")
    return Signal(times[given], values[given])


def _from_the_start(motion: Motion, is_absolute: bool) -> Signal:
    assert motion.times is not None
    for row in np.flatnonzero(~np.isfinite(motion.position).all(axis=1)).tolist():
        raise InputError(f"{motion.where(row)}: the position is NaN")
    turns = np.zeros((len(motion), 3))
    if motion.quaternion_xyzw is not None:
        lengths = np.linalg.norm(motion.quaternion_xyzw, axis=1)
        for row in np.flatnonzero(~(np.abs(lengths - 1) < 0.1)).tolist():
            raise InputError(f"{motion.where(row)}: the quaternion has length {lengths[row]:.3g}")
        rotations = Rotation.from_quat(motion.quaternion_xyzw.copy())
        turns = _unwrapped((rotations * rotations[0].inv()).as_rotvec())
    return Signal(
        motion.times, np.hstack([motion.position - is_absolute * motion.position[0], turns])
    )


def _unwrapped(turns: Array) -> Array:
    """Past half a turn a rotation vector flips, and interpolation would swing right round."""
    flips = np.linalg.norm(np.diff(turns, axis=0), axis=1) > math.pi
    is_beyond = np.concatenate([[0], np.cumsum(flips)]) % 2 == 1
    angles = np.linalg.norm(turns[is_beyond], axis=1, keepdims=True)
    turns[is_beyond] *= 1 - 2 * math.pi / np.maximum(angles, 1e-9)
    return turns


def _from_bag(path: PathLike, wanted: str | None) -> ReplayOperator:
    from vftwin.recordings.bag import open_bag
    from vftwin.recordings.topics import (
        POSES,
        choose_pose_topic,
        read_joint_states,
        read_pose_topic,
        read_series,
    )

    with open_bag(path) as bag:

        def topic(pattern: str) -> str | None:
            found = [name for name in bag.topics if re.search(pattern, name, re.IGNORECASE)]
            return min(found, key=len, default=None)

        arms = {side: topic(rf"({name})/measured_cp$") for side, name in _MTM_NAMES.items()}
        poses = [name for name, each in bag.topics.items() if each.kind in POSES]
        if wanted is not None:
            arms = {"right": choose_pose_topic(bag, wanted)}
        elif not arms["right"]:
            if not (arms["left"] or len(poses) == 1):
                raise InputError(
                    f"{path}: no topic MTMR/measured_cp to replay; its pose topics are "
                    f"{', '.join(poses) or 'none'}"
                )
            arms = {"right": arms["left"] or poses[0]}
            note(f"{path}: there is no MTMR/measured_cp, so {arms['right']} moves the right hand.")
        motions = {side: (name, read_pose_topic(bag, name)) for side, name in arms.items() if name}
        times = motions["right"][1].times
        assert times is not None
        hands = {}
        for side, (name, motion) in motions.items():
            opening = None
            if gripper := topic(re.escape(name.rpartition("/")[0]) + "/gripper/measured_js$"):
                joints = read_joint_states(bag, gripper)
                opening = Signal(joints.times - times[0], joints.position[:, 0] / OPEN_GRIPPER)
            else:
                note(
                    f"{path}: there is no gripper/measured_js beside {name}, so the jaws stay open."
                )
            assert motion.times is not None
            from_zero = replace(motion, times=motion.times - times[0])
            hands[side] = RecordedHand(_from_the_start(from_zero, True), opening)
        clutch = None
        if pedal := topic(r"clutch$"):
            at, pressed = read_series(bag, pedal, _is_pressed, is_event=True)
            clutch = Signal(at - times[0], pressed[:, 0])
    return ReplayOperator(hands, clutch)


def _is_pressed(message: object) -> list[float]:
    """Of a `Joy`, in which 2 is a tap, or of a `Bool`."""
    buttons = getattr(message, "buttons", None)
    return [float(getattr(message, "data", 0) if buttons is None else list(buttons)[:1] == [1])]
