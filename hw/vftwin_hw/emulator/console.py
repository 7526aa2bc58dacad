"""The console's pedals and switches."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from vftwin.scenario.schema import Scenario
from vftwin_hw import topics
from vftwin_hw.emulator.bridge import Bridge
from vftwin_hw.emulator.pair import EmulatedPair
from vftwin_hw.topics import BOOL, DOWN, EMPTY, FLOAT, JOY, TAP, UP, Component

_FOOTPEDALS = {"clutch": "clutch", "camera": "camera", "operator_present": "operatorpresent"}
_SCALE_AT_START = 0.2  # What 2.4 announces, whatever the pairs are set to.


class EmulatedConsole:
    def __init__(
        self, bridge: Bridge, scenario: Scenario, pairs: Sequence[EmulatedPair], version: str
    ) -> None:
        console, self._pairs = topics.console_of(scenario), pairs
        self._pedals: dict[str, list[Callable[[int], None]]] = {}
        for pedal, raw_name in _FOOTPEDALS.items():
            events = [console.event(pedal, JOY)]
            events += [Component("footpedals").event(raw_name, JOY)] * (version == "2.3")
            self._pedals[pedal] = [bridge.event(event) for event in events]
        marking = topics.mark_pedal(scenario)
        self._marking = marking.name.removeprefix(f"/{console.name}/")
        if self._marking not in self._pedals:
            self._pedals[self._marking] = [bridge.event(marking)]
        self._enabled = bridge.event(console.event("teleop/enabled", BOOL))
        self._scale = bridge.event(console.event("teleop/scale", FLOAT))

        for pedal in _FOOTPEDALS:
            bridge.on(console.command(f"emulate_{pedal}", JOY), partial(self._emulate, pedal))
        bridge.on(console.command("teleop/enable", BOOL), lambda message: self.enable(message.data))
        bridge.on(console.command("teleop/set_scale", FLOAT), self._set_scale)
        power = console if version == "2.3" else Component("system")
        for switch in ("power_on", "home"):
            bridge.on(power.command(switch, EMPTY), self._power_on)

        self._scale(_SCALE_AT_START if version == "2.4" else scenario.teleoperation.scale)
        self.press("clutch", UP)
        self.press("operator_present", DOWN)
        self.enable(True)

    def press(self, pedal: str, button: int) -> None:
        for publish in self._pedals[pedal]:
            publish(button)
        for pair in self._pairs:
            pair.teleoperation.press(pedal, button)

    def mark(self) -> None:
        for button in (TAP,) if self._marking == "clutch" else (DOWN, UP):
            self.press(self._marking, button)

    def enable(self, enabled: bool) -> None:
        self._enabled(enabled)
        for pair in self._pairs:
            pair.teleoperation.switch(enabled)

    def _emulate(self, pedal: str, message: Any) -> None:
        if message.buttons:
            self.press(pedal, message.buttons[0])

    def _set_scale(self, message: Any) -> None:
        self._scale(message.data)
        for pair in self._pairs:
            pair.set_scale(message.data)

    def _power_on(self, message: Any) -> None:
        for pair in self._pairs:
            pair.recover()
