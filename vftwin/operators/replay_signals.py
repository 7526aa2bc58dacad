"""What replays from tables and from bags share: the dVRK's names, and a hand's motion."""

import math
import re
from collections.abc import Iterable

import numpy as np
from scipy.spatial.transform import Rotation

from vftwin._errors import InputError
from vftwin._files.header import plain_name
from vftwin._files.notes import note
from vftwin._types import Array, PathLike
from vftwin.operators.replay import Signal
from vftwin.recordings.motion import Motion

MTM_NAMES = {"right": r"mtmr|right_mtm", "left": r"mtml|left_mtm"}

# The arms and their set-up joints have buttons that are called clutch too.
_OF_AN_ARM = re.compile(r"psm|ecm|suj|(^|_)(arm|manip|tool|instrument|setup)_?clutch")
_OF_THE_CONSOLE = re.compile(r"(console\d*|pedals?|mtm[lr]\d*_psm\d)_clutch")
_OF_A_HAND = re.compile(r"mtm|finger")
_NO_STATE = re.compile(r"clutch.*_(stamp|seq|frame|axes|count|time|duration)|(n|num|count)_clutch")


def choose_pedal(path: PathLike, names: Iterable[str]) -> str | None:
    """Which of these topics or columns is the clutch pedal."""
    ranks = {}
    for name in names:
        plain = plain_name(name)
        if "clutch" not in plain or _NO_STATE.search(plain):
            continue
        if _OF_THE_CONSOLE.search(plain):
            ranks[name] = 0
        elif not _OF_AN_ARM.search(plain):
            ranks[name] = 3 if "emulate" in plain else 2 if _OF_A_HAND.search(plain) else 1
    first, *others = sorted(ranks, key=lambda name: (ranks[name], len(name))) or [""]
    if rivals := [name for name in others if ranks[name] == ranks[first]]:
        note(f"{path}: {first} is taken for the clutch pedal, and not {', '.join(rivals)}.")
    return first or None


def side_of(name: str) -> str | None:
    """Of the MTM that a topic or a column belongs to."""
    return next((side for side, each in MTM_NAMES.items() if re.search(each, name.lower())), None)


def from_the_start(motion: Motion, is_absolute: bool) -> Signal:
    assert motion.times is not None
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
