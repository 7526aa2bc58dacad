"""Joins a run to its window and its video."""

from typing import TYPE_CHECKING

from vftwin.control.state import PERIOD
from vftwin.live.key_bindings import KeyBindings
from vftwin.live.rendering import Pace
from vftwin.live.snapshot import Snapshot
from vftwin.live.snapshots import Snapshots
from vftwin.live.window import Window
from vftwin.runtime.loop import ControlLoop

if TYPE_CHECKING:
    from vftwin.live.video import Video

_TICKS_PER_SNAPSHOT = 5


class Viewer:
    """Call `after_tick` after each tick. It waits for nothing but the clock, in the twin."""

    def __init__(self, controls: KeyBindings, window: Window | None, video: "Video | None") -> None:
        self._controls, self._window, self._video = controls, window, video
        self._snapshots, self._pace = Snapshots(), Pace()

    def after_tick(self, loop: ControlLoop) -> None:
        window, video = self._window, self._video
        while video and len(video.frames) * video.period <= loop.state.time + PERIOD / 2:
            video.frames.append(self._snapshot(loop))
        if window is None:
            return
        closed = window.closed  # Read first: its last keys are there by then.
        for key, down in window.take_keys():
            self._controls.key(key, down, loop)
        self._controls.finished |= closed
        if len(loop.trace) % _TICKS_PER_SNAPSHOT == 1:
            window.show(self._snapshot(loop))
        if loop.twin:
            self._pace.keep(loop.state.time)

    def _snapshot(self, loop: ControlLoop) -> Snapshot:
        snapshot = self._snapshots.take(loop, self._controls.fixtures(loop))
        return self._controls.annotated(snapshot, loop)
