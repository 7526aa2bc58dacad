"""The phases of the dVRK's teleoperation, and which wrench reaches the MTM in each. No ROS."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vftwin._types import Array

DISABLED, SETTING, ALIGNING, ENABLED = "DISABLED", "SETTING_ARMS_STATE", "ALIGNING_MTM", "ENABLED"
_ALIGNING_TICKS = 20


class Teleoperation:
    """One pair. `announce(ending, value)` is called for each of its events.

    Attributes:
        wrench: What the MTM was last told, in its own choice of axes. It stays until it is
            replaced: there is no time-out, no limit and no check for NaN.
        absolute_axes: Whether those are the axes of `measured_cp`, or else the gripper's.
        arms_ready: Whether both arms are enabled and homed.
    """

    def __init__(self, version: str, announce: Callable[[str, Any], None]) -> None:
        self.state = self.desired = DISABLED
        self.following = self.absolute_axes = self.clutched = False
        self.arms_ready = self.operator_present = True
        self.wrench: Array = np.zeros(6)
        self._version, self._announce = version, announce
        self._overlay: Array | None = None
        self._aligning_for = 0
        announce("current_state", DISABLED)
        announce("following", False)

    @property
    def wants_to_follow(self) -> bool:
        is_due = self.state == ALIGNING and self._aligning_for >= _ALIGNING_TICKS
        may_start = self.desired == ENABLED and self.operator_present and not self.clutched
        return self.following or (is_due and may_start)

    def desire(self, state: str, *, by_console: bool = True) -> None:
        self.desired = state
        self._announce("desired_state", state)
        if state == DISABLED:
            self._enter(DISABLED)
            if by_console or self._version != "2.3":
                self.hold()
        elif state == ALIGNING and self.state == ENABLED:
            self._enter(ALIGNING)

    def set_operator_present(self, present: bool) -> None:
        self.operator_present = present
        self.desire(ENABLED if present else ALIGNING if self._version == "2.3" else DISABLED)

    def set_clutch(self, down: bool) -> None:
        was_down, self.clutched = self.clutched, down
        if self.state == ENABLED and down and not was_down:
            self._set_following(False)  # The state stays ENABLED.
            self.hold()
        elif self.state == ENABLED and was_down and not down:
            self._enter(SETTING)

    def overlay(self, wrench: Array) -> None:
        """From the pair's topic."""
        self._overlay = wrench

    def command_arm(self, wrench: Array) -> None:
        """From the MTM's own topic. It acts in any phase, and aborts an alignment."""
        if self.arms_ready:
            self.wrench, self._aligning_for = wrench, 0

    def hold(self) -> None:
        self.wrench = np.zeros(6)

    def realign(self) -> None:
        if self.state == ENABLED:
            self._enter(SETTING)

    def step(self, is_coupled: bool) -> None:
        """One cycle. `is_coupled` says that the arms are aligned and anchored."""
        if not self.arms_ready:
            self.hold()
            if self.state != DISABLED:
                self._enter(DISABLED)
        elif self.state == DISABLED and self.desired != DISABLED:
            self._enter(SETTING)
        elif self.state == SETTING:
            self._enter(ALIGNING)
        elif self.state == ALIGNING:
            self.hold()  # Each cycle's `move_cp` ends effort mode.
            if is_coupled and self.wants_to_follow:
                self._enter(ENABLED)
            self._aligning_for += 1
        elif self.following and self._overlay is not None:
            self.wrench = self._overlay

    def _enter(self, state: str) -> None:
        self.state, self._aligning_for = state, 0
        self._announce("current_state", state)
        if self.following != (state == ENABLED):
            self._set_following(state == ENABLED)

    def _set_following(self, following: bool) -> None:
        self.following, self._overlay = following, None
        self._announce("following", following)
