"""The MTMs, their grippers and the clutch pedal in a ROS bag."""

import re
from dataclasses import replace

import numpy as np

from vftwin._errors import InputError
from vftwin._files.notes import note
from vftwin._spelling import option
from vftwin._types import PathLike
from vftwin.operators.replay import RecordedHand, ReplayOperator, Signal
from vftwin.operators.replay_signals import MTM_NAMES, choose_pedal, from_the_start, side_of
from vftwin.recordings.bag import Bag, open_bag
from vftwin.recordings.choices import matching
from vftwin.recordings.motion import Motion
from vftwin.recordings.topics import (
    POSES,
    choose_pose_topic,
    read_joint_states,
    read_pose_topic,
    read_series,
)
from vftwin.robots.mtm import OPEN_GRIPPER

# As the dVRK names them since version 2.0, and before it.
_MEASURED = ("measured_cp", "position_cartesian_current")
_GRIPPERS = ("gripper/measured_js", "state_gripper_current", "gripper_position_current")
_BUTTONS = ("sensor_msgs/msg/Joy", "std_msgs/msg/Bool", "std_msgs/msg/Int32")
_LONGEST_REACH = 5.0


def read_bag_replay(path: PathLike, wanted: str | None) -> ReplayOperator:
    with open_bag(path) as bag:
        arms = _arms(bag, wanted)
        motions = {side: _motion(bag, name) for side, name in arms.items()}
        times = motions["right"].times
        assert times is not None
        hands = {}
        for side, motion in motions.items():
            assert motion.times is not None
            from_zero = replace(motion, times=motion.times - times[0])
            opening = _opening(bag, arms[side], times[0])
            hands[side] = RecordedHand(from_the_start(from_zero, True), opening)
        return ReplayOperator(hands, _clutch(bag, times[0]))


def _arms(bag: Bag, wanted: str | None) -> dict[str, str]:
    """The topic of each hand. A single one moves the right hand, which holds the scissors."""
    poses = [name for name, each in bag.topics.items() if each.kind in POSES]
    arms = {}
    for side, mtm in MTM_NAMES.items():
        for ending in _MEASURED:
            if found := [name for name in poses if re.search(f"(?i)({mtm})/{ending}$", name)]:
                arms[side] = min(found, key=len)
                break
    if wanted is not None:
        usual = [] if wanted in bag.topics else matching(arms.values(), wanted)
        name = usual[0] if len(usual) == 1 else choose_pose_topic(bag, wanted)
        return {**arms, "right": name} if side_of(name) == "right" else {"right": name}
    if "right" in arms:
        return arms
    if not arms and len(poses) != 1:
        raise InputError(
            f"{bag.path}: no topic MTMR/measured_cp to replay; name the hand's topic or frame with "
            f"{option('--topic', 'topic=')}. Its pose topics are {', '.join(poses) or 'none'}"
        )
    name = arms.get("left") or poses[0]
    note(f"{bag.path}: there is no MTMR/measured_cp, so {name} moves the right hand.")
    return {"right": name}


def _motion(bag: Bag, name: str) -> Motion:
    motion = read_pose_topic(bag, name).without_lost()
    if motion.times is None or not len(motion):
        raise InputError(f"{motion.name}: a replay needs poses with times, and it has none")
    if np.ptp(motion.position, axis=0).max() > _LONGEST_REACH:
        raise InputError(f"{motion.name}: the positions look like millimetres; they must be metres")
    return motion


def _opening(bag: Bag, arm: str, start: float) -> Signal | None:
    prefix = arm.rpartition("/")[0].removesuffix("/local").lower()
    names = {name.lower(): name for name in bag.topics}
    name = next(filter(None, (names.get(f"{prefix}/{each}") for each in _GRIPPERS)), None)
    if name is None:
        note(f"{bag.path}: there is no gripper/measured_js beside {arm}, so the jaws stay open.")
        return None
    if bag.topics[name].kind.endswith("JointState"):
        joints = read_joint_states(bag, name)
        times, angles = joints.times, joints.position
    else:
        times, angles = read_series(bag, name, lambda message: [message.data])
    return Signal(times - start, angles[:, 0] / OPEN_GRIPPER)


def _clutch(bag: Bag, start: float) -> Signal | None:
    buttons = [name for name, topic in bag.topics.items() if topic.kind in _BUTTONS]
    for name in (name for name in buttons if name.lower().endswith("/camera")):
        if (held := _pressed(bag, name, start)).values.any():
            note(
                f"{bag.path}, topic {name}: the camera pedal is pressed "
                f"{max(held.times[held.values.argmax()], 0):.1f} s into the replay. The twin's "
                "camera is fixed, so the hand goes on moving the instrument."
            )
    pedal = choose_pedal(bag.path, buttons)
    return None if pedal is None else _pressed(bag, pedal, start)


def _pressed(bag: Bag, name: str, start: float) -> Signal:
    times, pressed = read_series(bag, name, _is_pressed, is_event=True)
    return Signal(times - start, pressed[:, 0])


def _is_pressed(message: object) -> list[float]:
    """Of a `Joy`, in which 2 is a tap, or of a `Bool`."""
    buttons = getattr(message, "buttons", [getattr(message, "data", 0)])
    return [float(list(buttons)[:1] == [1])]
