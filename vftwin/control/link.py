"""The delay from the MTM's pose to its motors, and how much of the fixture it allows."""

from vftwin.control.ramp import Ramp
from vftwin.control.settings import ControllerSettings

USUAL_DELAY = 0.015  # The gains and their caps hold as they are up to this, in s.
LONGEST_DELAY = 0.1


class Link:
    """A late spring acts as a negative damper, of its stiffness times the delay.

    So on a slow link the whole fixture is slowed down with it: its modes' frequencies are capped
    in proportion to 1 / delay, and its stiffness to the square of that.

    Attributes:
        delay: What the controller is designed for: the setting, or more if the backend knows so.
        share: Of the usual frequencies. It falls at once, and ramps back.
    """

    def __init__(self, settings: ControllerSettings) -> None:
        self.delay = self._least = settings.link_delay
        self.share = 1.0
        self._ramp = Ramp(settings.ramp_time, 1.0)

    @property
    def is_too_slow(self) -> bool:
        return self.delay > LONGEST_DELAY

    def update(self, known_delay: float) -> None:
        self.delay = max(self._least, round(known_delay, 9))
        allowed = USUAL_DELAY / max(self.delay, USUAL_DELAY)
        self.share = self._ramp.value = min(self._ramp.toward(allowed), allowed)


def delay_warning(delay: float) -> str | None:
    """What such a delay does to the fixture, if anything."""
    start = f"The delay from the MTM's pose to its motors is up to {delay * 1e3:.0f} ms."
    if delay > LONGEST_DELAY:
        return (
            f"{start} Over {LONGEST_DELAY * 1e3:g} ms there is no force, since it could set the "
            "MTM swinging."
        )
    if delay > USUAL_DELAY:
        return (
            f"{start} That softens the fixture: the caps on its stiffness fall to "
            f"{(USUAL_DELAY / delay) ** 2:.0%} of those for {USUAL_DELAY * 1e3:g} ms."
        )
    return None
