"""Listens to a dVRK. Nothing here can publish, so `vftwin doctor` shares it with the backend."""

import json
import time
from typing import Any

from vftwin.scenario.schema import Scenario
from vftwin_hw import topics
from vftwin_hw.arm_status import READY, ArmStatus
from vftwin_hw.channels import Event, Stream
from vftwin_hw.ros import Kind, Node, joints_of, pose_of, stamp_of, twist_of
from vftwin_hw.topics import BOOL, DOWN, FLOAT, JOINTS, JOY, POSE, STRING, TAP, TWIST, UP


class PairListener:
    """One MTM, its PSM and their teleoperation.

    Attributes:
        required: The streams that the force is computed from.
        statuses: Of the two arms, by name.
        errors: What each arm has reported since this began to listen.
    """

    def __init__(self, node: Node, names: topics.PairNames) -> None:
        self.names = names
        mtm, psm, pair = names
        self.mtm_pose = Stream(node, mtm.stream("measured_cp", POSE), pose_of)
        self.mtm_twist = Stream(node, mtm.stream("measured_cv", TWIST), twist_of)
        self.mtm_joints = Stream(node, mtm.stream("measured_js", JOINTS), joints_of)
        self.psm_pose = Stream(node, psm.stream("measured_cp", POSE), pose_of)
        self.psm_setpoint = Stream(node, psm.stream("setpoint_cp", POSE), pose_of)
        self.psm_local_pose = Stream(node, psm.stream("local/measured_cp", POSE), pose_of)
        self.jaw = Stream(node, psm.stream("jaw/measured_js", JOINTS), joints_of)
        self.following = Event(node, pair.event("following", BOOL))
        self.phase = Event(node, pair.event("current_state", STRING))
        self.scale = Event(node, pair.event("scale", FLOAT))  # The console's can be wrong.
        self.translation_lock = Event(node, pair.event("translation_locked", JOY), _button)
        self.errors = {
            arm.name: Event(node, arm.event("error", STRING)._replace(kind=Kind.VOLATILE_EVENT))
            for arm in (mtm, psm)
        }
        self.statuses = {arm.name: ArmStatus(node, arm) for arm in (mtm, psm)}
        self.required = (
            *(self.mtm_pose, self.mtm_twist, self.mtm_joints),
            *(self.psm_pose, self.psm_setpoint),
        )
        self._channels: tuple[Stream | Event | ArmStatus, ...] = (
            *(self.following, self.phase, self.scale, self.translation_lock),
            *self.statuses.values(),
            *self.errors.values(),  # After the state, so that its cause is not missed.
            *(
                self.jaw,
                self.psm_local_pose,
                *reversed(self.required),
            ),  # The hand's pose is freshest.
        )

    def poll(self) -> None:
        for channel in self._channels:
            channel.poll()

    @property
    def trouble(self) -> str | None:
        """What the last poll found wrong with an arm, if anything."""
        for name, error in self.errors.items():
            if error.received:
                return f"{name} reports '{error.value}'"
        for name, status in self.statuses.items():
            for state in status.current:
                if state != READY:
                    return f"{name} is {state}"
        return None

    @property
    def has_followed_steadily(self) -> bool:
        """Whether the tool follows the hand, with the same anchors as at the poll before.

        After a tap on the clutch the pair aligns anew while `following` stays true, so the phase
        counts too, and any news of either means that the force must ramp in again.
        """
        return (
            self.following.value is True
            and self.phase.value in ("ENABLED", None)
            and not (self.following.received or self.phase.received or self.scale.received)
            and self.translation_lock.value != DOWN
        )


class Listener:
    """The pairs of a scenario, the console, and the emulator's announcement if there is one.

    Attributes:
        clutched: Whether the clutch pedal is down.
        marks: Presses of the marking pedal since `restart_marks`.
    """

    def __init__(self, node: Node, scenario: Scenario) -> None:
        self.node = node
        self.console = topics.console_of(scenario)
        self.pairs = {
            side: PairListener(node, names) for side, names in topics.pair_names(scenario).items()
        }
        self.clutch = Event(node, self.console.event("clutch", JOY), _button)
        pedal = topics.mark_pedal(scenario)._replace(kind=Kind.VOLATILE_EVENT)  # Suits any sender.
        self.mark_pedal = Event(node, pedal, _stamped_button)
        self.emulator_status = Event(node, topics.EMULATOR_STATUS, _status)
        self.clutched = False
        self._marking = (TAP,) if pedal.name == self.clutch.topic.name else (DOWN, TAP)
        self.restart_marks()

    def restart_marks(self) -> None:
        self.marks, self._marks_since = 0, time.time()

    def poll(self) -> None:
        for event in (self.clutch, self.mark_pedal, self.emulator_status):
            event.poll()
        for button in self.clutch.received:
            self.clutched = {UP: False, DOWN: True}.get(button, self.clutched)
        for button, stamp in self.mark_pedal.received:
            is_replayed = 0 < stamp < self._marks_since
            self.marks += button in self._marking and not is_replayed
        for pair in self.pairs.values():
            pair.poll()

    def is_coupled(self, side: str) -> bool:
        """Whether a force may be rendered. The pedal's news can come before the pair's."""
        return (
            not (self.clutched or self.clutch.received) and self.pairs[side].has_followed_steadily
        )

    @property
    def knows_the_arms(self) -> bool:
        return all(s.is_known for pair in self.pairs.values() for s in pair.statuses.values())

    def sources(self) -> list[str]:
        """The node behind each publisher of the required streams."""
        names = [stream.topic.name for pair in self.pairs.values() for stream in pair.required]
        return [publisher.node_name for name in names for publisher in self.node.publishers(name)]

    def is_emulated(self) -> bool:
        """An announcement alone is not enough: an emulator may run beside a real robot."""
        return bool(self.emulator_status.value) and set(self.sources()) == {topics.EMULATOR_NODE}

    def version(self) -> str | None:
        """2.4 moved the power switch from the console to the system. It is only looked at."""
        if self.node.subscribers("/system/power_on"):
            return "2.4"
        return "2.3" if self.node.subscribers(f"/{self.console.name}/power_on") else None


def _button(message: Any) -> int | None:
    return message.buttons[0] if message.buttons else None


def _stamped_button(message: Any) -> tuple[int | None, float]:
    return _button(message), stamp_of(message)


def _status(message: Any) -> dict[str, Any]:
    try:
        status = json.loads(message.data)
    except ValueError:
        return {}
    return status if isinstance(status, dict) else {}
