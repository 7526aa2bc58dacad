"""Is the robot fit for a run? `vftwin doctor` prints these, and the backend waits for them."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from vftwin.control.state import RATE
from vftwin.scenario.schema import Scenario
from vftwin_hw import topics, watchdog
from vftwin_hw.arm_status import READY, ArmStatus
from vftwin_hw.channels import Event, Stream
from vftwin_hw.listener import Listener, PairListener
from vftwin_hw.ros import Node, Topic, domain, has_crtk

_UNNAMED = "_NODE_NAME_UNKNOWN_"  # A publisher is discovered before its node's name.
_MTM_JOINTS = 7
_SAMPLES_FOR_A_RATE = 20
_LEAST_RATE, _GOOD_RATE = 80, 0.9 * RATE  # The dVRK's default is 100 Hz.
_FASTER = "start the dVRK with -p 0.005, or the emulator with --rate 200"
_HOME = "power and home the arms at the dVRK's console, and check their base frames"
_SAME_CRTK = "check that crtk_msgs is the one that the dVRK was built with"


class Diagnostic(NamedTuple):
    level: Literal["ok", "warning", "failure"]
    subject: str
    text: str
    remedy: str = ""


def check_readiness(robot: Listener, scenario: Scenario) -> list[Diagnostic]:
    """Judge what has been heard so far."""
    node = robot.node
    if not robot.sources():
        return [_no_robot(robot)]
    is_emulated = robot.is_emulated()
    results = [_identity(robot, is_emulated)]
    if not has_crtk():
        text = "not installed: an arm's state is inferred from its desired_state and its data"
        remedy = "source your dVRK workspace's install/setup.bash"
        results.append(Diagnostic("warning", "crtk_msgs", text, remedy))
    for side, pair in robot.pairs.items():
        results += _arms(node, side, pair, scenario, is_emulated)
        results += _teleoperation(node, side, pair)
    results.append(_optional(node, robot.clutch.topic, "set hardware.console"))
    return [*results, _marking(robot, scenario)]


def _marking(robot: Listener, scenario: Scenario) -> Diagnostic:
    topic = robot.mark_pedal.topic
    if side_effect := topics.pedal_side_effect(scenario):
        return Diagnostic("warning", topic.name, side_effect, topics.SAFE_MARKING)
    if topic.name == topics.OWN_PEDAL and not robot.node.count_publishers(topic.name):
        return Diagnostic("ok", topic.name, "no pedal publishes here; Enter marks a via point")
    return _optional(robot.node, topic, "set hardware.mark_pedal")


def _no_robot(robot: Listener) -> Diagnostic:
    wanted = robot.pairs["right"].mtm_pose.topic.name
    arms = [name for name in _owners(robot.node, "/measured_cp") if not name.endswith("/local")]
    if arms:
        text = f"nobody publishes {wanted}, but there are {', '.join(arms)}"
        return Diagnostic("failure", "robot", text, "set hardware.right_mtm and hardware.right_psm")
    text = f"nobody publishes {wanted} in ROS domain {domain()}"
    remedy = "start the dVRK, or `vftwin emulate SCENARIO`, with the same ROS_DOMAIN_ID"
    return Diagnostic("failure", "robot", text, remedy)


def _identity(robot: Listener, is_emulated: bool) -> Diagnostic:
    version = f"dVRK {robot.version() or 'of unknown version'}"
    if is_emulated:
        return Diagnostic("ok", "robot", f"vftwin's emulator of {version}")
    if topics.EMULATOR_NODE in robot.sources():
        text = "the emulator publishes these arms, but not alone or without announcing itself"
        return Diagnostic("failure", "robot", text, "stop it, or give it another ROS_DOMAIN_ID")
    return Diagnostic("ok", "robot", f"a real {version}")


def _arms(
    node: Node, side: str, pair: PairListener, scenario: Scenario, is_emulated: bool
) -> Iterator[Diagnostic]:
    for stream in pair.required:
        key = f"{side}_{'psm' if stream in (pair.psm_pose, pair.psm_setpoint) else 'mtm'}"
        absence = _absence(node, stream.topic, f"set hardware.{key}")
        yield absence or _stream(stream, scenario, is_emulated)
    yield _optional(node, pair.jaw.topic, "without it the trace shows the jaws at 0")
    yield _optional(node, pair.psm_local_pose.topic, "without it a moved camera goes unnoticed")
    for name, status in pair.statuses.items():
        yield from _operating_state(name, status)

    joints = pair.mtm_joints
    if joints.value is not None and len(joints.value) != _MTM_JOINTS:
        text = f"{len(joints.value)} joints, but an MTM has {_MTM_JOINTS}"
        yield Diagnostic("failure", joints.topic.name, text, f"set hardware.{side}_mtm to an MTM")
    if pair.mtm_pose.value is not None and pair.psm_pose.value is not None:
        yield _frames(pair)


def _absence(node: Node, topic: Topic, remedy: str) -> Diagnostic | None:
    types = [publisher.topic_type for publisher in node.publishers(topic.name)]
    if not types:
        return Diagnostic("failure", topic.name, "nobody publishes it", remedy)
    if wrong := set(types) - {topic.type}:
        text = f"its type is {min(wrong)}, but {topic.type} is expected"
        return Diagnostic("failure", topic.name, text, "use dVRK 2.3 or 2.4")
    if len(types) > 1 and topic.type != topics.JOY:
        remedy = "stop the other dVRK, emulator or bag, or use another ROS_DOMAIN_ID"
        return Diagnostic("failure", topic.name, f"it has {len(types)} publishers", remedy)
    return None


def _optional(node: Node, topic: Topic, remedy: str) -> Diagnostic:
    if result := _absence(node, topic, remedy):
        return result._replace(level="warning")
    return Diagnostic("ok", topic.name, _short(topic))


def _stream(stream: Stream, scenario: Scenario, is_emulated: bool) -> Diagnostic:
    name, most = stream.topic.name, scenario.controller.max_state_age
    if stream.is_invalid:
        return Diagnostic("failure", name, "its stamps are zero, which marks invalid data", _HOME)
    if len(stream.stamps) < _SAMPLES_FOR_A_RATE or stream.silence > max(most, 0.5):
        return Diagnostic("failure", name, "it is silent, as dVRK 2.3 is with invalid data", _HOME)
    if not np.isfinite(stream.value).all():
        return Diagnostic("failure", name, "it holds NaN", _HOME)
    rate = stream.rate
    text = f"{_short(stream.topic)} at {rate:.0f} Hz"
    if rate < _LEAST_RATE and not is_emulated:  # On a busy computer, its time passes slower too.
        return Diagnostic("failure", name, f"{text}, too slow for a stable force", _FASTER)
    if abs(delay := stream.least_delay) > most / 2:
        text = f"its stamps are {abs(delay) * 1e3:.0f} ms {'old' if delay > 0 else 'ahead'}"
        remedy = "run vftwin on the dVRK's computer, or synchronise the two clocks with chrony"
        remedy += "; if the link is that slow, raise controller.max_state_age" * (delay > 0)
        return Diagnostic("failure", name, text, remedy)
    if rate < _GOOD_RATE:
        return Diagnostic("warning", name, f"{text}, slower than the loop", _FASTER)
    return Diagnostic("ok", name, text)


def _operating_state(name: str, status: ArmStatus) -> Iterator[Diagnostic]:
    if (state := status.value) is None:
        text = "its state has not been heard, so a pause, which keeps the force, would go unnoticed"
        yield Diagnostic("warning", name, text, _SAME_CRTK)
        return
    homing = "" if status.is_inferred else ", homed" if state.is_homed else ", not homed"
    if state.state == "PAUSED":
        remedy = "it may have kept a force, so hold it; then resume it, or power it off and home it"
        yield Diagnostic("failure", name, state.state + homing, remedy)
    elif state != READY:
        remedy = "power and home it at the dVRK's console"
        yield Diagnostic("failure", name, state.state + homing, remedy)
    elif not status.is_inferred:
        yield Diagnostic("ok", name, state.state + homing)
    elif has_crtk():
        yield Diagnostic("warning", name, "its operating state has not been heard", _SAME_CRTK)


def _frames(pair: PairListener) -> Diagnostic:
    mtm, psm = pair.names.mtm.name, pair.names.psm.name
    text = f"{mtm} in '{pair.mtm_pose.frame}', {psm} in '{pair.psm_pose.frame}'"
    if pair.psm_setpoint.value is not None and pair.psm_setpoint.frame != pair.psm_pose.frame:
        text += f", but its setpoint in '{pair.psm_setpoint.frame}'"
        return Diagnostic("failure", "frames", text, "restart the dVRK")
    if pair.mtm_pose.frame.endswith("_base") or pair.psm_pose.frame.endswith("_base"):
        remedy = "give both arms a base_frame in the dVRK's configuration"
        return Diagnostic(
            "warning", "frames", f"{text}: not the display's and the camera's", remedy
        )
    return Diagnostic("ok", "frames", text)


def _teleoperation(node: Node, side: str, pair: PairListener) -> Iterator[Diagnostic]:
    names = pair.names
    remedy = f"add the pair to the dVRK's configuration, or set hardware.{side}_pair"
    if absent := _absence(node, pair.following.topic, remedy):
        others = ", ".join(_owners(node, "/following")) or "none"
        yield absent._replace(remedy=f"{absent.remedy} (pairs here: {others})")
        return
    if pair.phase.value in ("ENABLED", None) and pair.following.value:
        yield Diagnostic("ok", names.pair.name, "following")
    else:
        text = f"{pair.phase.value or 'idle'}, not following: vftwin sends no force until it does"
        yield Diagnostic("warning", names.pair.name, text, "enable teleoperation and take the MTM")
    yield _scale(pair.scale)

    for topic in (names.wrench, names.absolute_axes):
        if topic.type in [subscriber.topic_type for subscriber in node.subscribers(topic.name)]:
            yield Diagnostic("ok", topic.name, f"takes {_short(topic)}")
        else:
            yield Diagnostic("failure", topic.name, "nobody listens to it", "use dVRK 2.3 or 2.4")
    direct = names.mtm.command("body/servo_cf", topics.WRENCH)
    for topic in (names.wrench, direct):
        for sender in {publisher.node_name for publisher in node.publishers(topic.name)}:
            if sender != node.name and not sender.startswith(watchdog.NODE):
                may_be_ours = sender.startswith((topics.CONTROLLER_NODE, _UNNAMED))
                text = f"the node '{sender}' also sends wrenches to this hand"
                yield Diagnostic(
                    "failure" if may_be_ours else "warning", topic.name, text, "stop it"
                )


def _scale(event: Event) -> Diagnostic:
    name, remedy = event.topic.name, "set the scale at the dVRK's console"
    if event.value is None:
        return Diagnostic("failure", name, "no scale has been announced", remedy)
    if not 0 < event.value < math.inf:
        return Diagnostic("failure", name, f"{event.value:g} is no usable scale", remedy)
    return Diagnostic("ok", name, f"{event.value:g}")


def _owners(node: Node, ending: str) -> list[str]:
    return [name.removesuffix(ending).lstrip("/") for name in node.published(ending)]


def _short(topic: Topic) -> str:
    return topic.type.rpartition("/")[2]
