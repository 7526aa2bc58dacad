"""The compliant hand, with an aim that keys or an agent move."""

from vftwin._poses import capped, displaced, displacement
from vftwin._types import Array
from vftwin.control.state import PERIOD

# How far the aim may lead the hand: enough to leave any fixture, and nothing winds up at a limit.
_LEAD_DISTANCE, _LEAD_ANGLE = 0.02, 0.3


def steered(aim: Array, hand: Array, twist: Array) -> Array:
    """The aim after one tick at `twist` (m/s and rad/s, display axes), for a hand at `hand`."""
    lead = displacement(hand, displaced(aim, twist * PERIOD))
    return displaced(hand, capped(lead, _LEAD_DISTANCE, _LEAD_ANGLE))
