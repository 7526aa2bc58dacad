"""The `hardware` section of a scenario: how to reach a real dVRK."""

from pydantic import Field

from vftwin._settings import Positive, Settings


class HardwareSettings(Settings):
    max_force: Positive = Field(2.0, description="Cap on the force in a real hand, N.")
