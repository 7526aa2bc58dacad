"""From the state of the arms to the wrench in the hand: no I/O, no clock, no physics. Internal."""
