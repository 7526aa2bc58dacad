"""The environments' render modes, and the pace of a twin that somebody watches."""

import logging
import time

import numpy as np
from numpy.typing import NDArray

from vftwin.live.painter import Painter, Setting
from vftwin.live.snapshots import Snapshots
from vftwin.live.window import NoDisplay, Window
from vftwin.runtime.loop import ControlLoop

_MOST_CATCHING_UP = 0.1


class Pace:
    """Holds the twin back to real time. Time that a slow machine loses is not made up for."""

    def __init__(self) -> None:
        self._start, self._last = 0.0, np.inf

    def keep(self, simulated: float) -> None:
        ahead = self._start + simulated - time.perf_counter()
        if simulated < self._last or ahead < -_MOST_CATCHING_UP:
            self._start -= ahead
        elif ahead > 0:
            time.sleep(ahead)
        self._last = simulated


class Renderer:
    """Without a display, `human` says so and shows nothing: `check_env` tries every mode."""

    def __init__(self, loop: ControlLoop, mode: str) -> None:
        self._loop, self._snapshots, self._pace = loop, Snapshots(), Pace()
        setting = Setting(loop.scenario, loop.twin is not None)
        self._painter = Painter(setting) if mode == "rgb_array" else None
        self._window = None
        if mode == "human":
            try:
                self._window = Window(setting, "Use render_mode='rgb_array' for the pictures")
            except NoDisplay as error:
                logging.getLogger("vftwin").warning("render_mode='human': %s", error)

    def render(self) -> NDArray[np.uint8] | None:
        if self._painter:
            return self._painter.array(self._snapshots.take(self._loop))
        if self._window and not self._window.closed:
            self._window.take_keys()  # Nobody asks for them, and they must not pile up.
            self._window.show(self._snapshots.take(self._loop))
            if self._loop.twin:
                self._pace.keep(self._loop.state.time)
        return None

    def close(self) -> None:
        if self._window:
            self._window.close()
