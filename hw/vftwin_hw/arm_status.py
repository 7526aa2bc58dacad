"""Whether an arm is powered, homed or paused, told apart from what it once was."""

import math
import time
from typing import Any, NamedTuple

from vftwin_hw.channels import Event
from vftwin_hw.ros import Node, has_crtk, stamp_of
from vftwin_hw.topics import OPERATING_STATE, STRING, Component

HISTORY_WAIT = 4.0  # It has been seen to come 2 s after the streams, and DDS retries after 3 s.
_REPLAY_TIME = 0.3
_CLOCKS_DIFFER = 1.0  # At the very most.


class OperatingState(NamedTuple):
    state: str
    is_homed: bool

    @property
    def is_powered(self) -> bool:
        return self.state in ("ENABLED", "PAUSED")

    @property
    def keeps_force(self) -> bool:
        """Whether the motors go on as they were last told, while every command is refused."""
        return self.is_powered and self != READY

    def __str__(self) -> str:
        return "not homed" if self == ("ENABLED", False) else self.state


READY = OperatingState("ENABLED", True)


class ArmStatus:
    """A newcomer is sent every state since the dVRK started, late and perhaps in pieces.

    So a state counts only once it has stood for a moment, until the arm has been seen ready, and
    again whenever a stamp shows that more history has come.

    Where `operating_state` cannot be heard, as without `crtk_msgs`, the arm's `desired_state`
    stands in. It shows a pause, a fault and a loss of power, but not whether the arm is homed.

    Attributes:
        value: The last state heard, or None.
        current: The states that the arm has truly been in since the poll before.
        is_live: Whether the history is over, so that each new state counts at once.
    """

    def __init__(self, node: Node, arm: Component) -> None:
        self.value: OperatingState | None = None
        self.current: list[OperatingState] = []
        self.is_live = False
        self._desired = Event(node, arm.event("desired_state", STRING), _from_desired)
        self._sources = [self._desired]
        if has_crtk():
            topic = arm.event("operating_state", OPERATING_STATE)
            self._sources.insert(0, Event(node, topic, self._from_operating))
        self._source: Event | None = None
        self._changed, self._first_heard = -math.inf, math.inf

    def poll(self) -> None:
        now = time.monotonic()
        for event in self._sources:
            event.poll()
        source = next((event for event in self._sources if event.value is not None), None)
        if source is None:
            return
        if source is not self._source:
            self._source, self.value, self.is_live = source, None, False
        if any(state != self.value for state in source.received):
            self._changed = time.monotonic()
        self.value = source.value
        if self.is_live:
            self.current = source.received or [source.value]
        else:
            self.current = [source.value] if now - self._changed > _REPLAY_TIME else []
            self.is_live = self.current == [READY]

    @property
    def is_known(self) -> bool:
        """Whether waiting would tell no more."""
        return bool(self.current) and self._source is self._sources[0]

    @property
    def is_inferred(self) -> bool:
        return self._source is self._desired

    def _from_operating(self, message: Any) -> OperatingState:
        self._first_heard = min(self._first_heard, time.time())
        if 0 < stamp_of(message) < self._first_heard - _CLOCKS_DIFFER:
            self.is_live = False
        return OperatingState(message.state, message.is_homed)


def _from_desired(message: Any) -> OperatingState:
    is_stopped = message.data in ("DISABLED", "PAUSED", "FAULT")
    return OperatingState(message.data, True) if is_stopped else READY
