"""What keys and pedals do to a session, apart from moving the hands."""

from collections.abc import Callable

from vftwin._errors import InputError
from vftwin.envs.lesson import Lesson
from vftwin.envs.loop import ControlLoop
from vftwin.fixtures import Fixture
from vftwin.operators.operator import Operator


class Controls:
    """For a run: F switches the fixture, and Escape ends it.

    Attributes:
        message: The answer to the last key.
        finished: Whether the user has asked to end.
        time_off: Seconds for which a fixture has been switched off.
    """

    def __init__(self) -> None:
        self.message = ""
        self.finished = False
        self.time_off = 0.0
        self._switched_on = True
        self._last_time = 0.0

    def fixtures(self, loop: ControlLoop) -> list[Fixture]:
        """Those to draw, whether or not they act."""
        return loop.choice.fixtures

    def is_guiding(self, loop: ControlLoop) -> bool:
        return self._switched_on and bool(loop.choice.guides)

    def after_tick(self, loop: ControlLoop) -> None:
        if not self._switched_on:
            self.time_off += loop.state.time - self._last_time
        self._last_time = loop.state.time

    def press(self, key: str, loop: ControlLoop) -> None:
        if key == "escape":
            self.finished = True
        elif key == "f":
            self._switch(loop)

    def _switch(self, loop: ControlLoop) -> None:
        if not loop.choice.guides:
            self.message = "This run has no fixture."
            return
        self._switched_on = not self._switched_on
        loop.controller.set_guides(loop.choice.guides if self._switched_on else [])
        self.message = f"The fixture is {'on' if self._switched_on else 'off'}."


class TeachingControls(Controls):
    """Return or the pedal records a via point, Backspace drops one, and F tries the fixture."""

    def __init__(
        self, lesson: Lesson, operator: Operator | None, announce: Callable[[str], None]
    ) -> None:
        super().__init__()
        self.lesson = lesson
        self._operator = operator
        self._announce = announce
        self._marks = 0
        self._wants_trial = False

    def fixtures(self, loop: ControlLoop) -> list[Fixture]:
        draft = self.lesson.draft()
        return [draft.fixture] if draft and draft.fixture else []

    def after_tick(self, loop: ControlLoop) -> None:
        marks = loop.state.marks + (self._operator.marks if self._operator else 0)
        if marks > self._marks:
            self.press("return", loop)
        self._marks = marks
        draft = self.lesson.draft()
        if draft and self._wants_trial:
            self._wants_trial = False
            try:
                if draft.fixture is None:
                    raise InputError(draft.problem)
                loop.set_fixture(draft.fixture)
                self._say("The fixture is on: try it. F switches it off.")
            except InputError as error:
                self._say(f"Nothing to try: {error}.")

    def press(self, key: str, loop: ControlLoop) -> None:
        if key not in ("return", "backspace"):
            super().press(key, loop)
        elif self.is_guiding(loop):
            self._say("Via points are taught without a fixture: switch it off with F first.")
        elif key == "return":
            added = self.lesson.add(loop)
            x, y, z = self.lesson.poses[-1][:3] * 1e3
            where = f"Via point {len(self.lesson.poses)} at {x:.1f}, {y:.1f}, {z:.1f} mm."
            self._say(where if added else "The tool has not moved since the last via point.")
        elif self.lesson.undo(loop):
            self._say(f"Dropped via point {len(self.lesson.poses) + 1}.")
        else:
            self._say("There is no via point to drop.")

    def _switch(self, loop: ControlLoop) -> None:
        if self.is_guiding(loop):
            loop.set_fixture(None)
            self._say("The fixture is off.")
        else:
            self._wants_trial = not self._wants_trial  # It starts once the fit is there.

    def _say(self, message: str) -> None:
        self.message = message
        self._announce(message)
