"""The settings that a real hand is protected by, and how far they may be moved.

The twin and the emulator take any value: that is where to see what a protection does.
"""

from operator import attrgetter

from vftwin._errors import InputError
from vftwin.scenario.schema import Scenario

# Key: least, most, and why.
BOUNDS = {
    "hardware.max_force": (0, 4, "the MTM's motors hold no more for long"),
    "hardware.fault_time": (0, 0.5, "a robot that falls silent must end the run"),
    "controller.max_state_age": (0, 0.1, "old data must not push the hand"),
    "controller.ramp_time": (0.2, 60, "forces must ramp in"),
    "controller.max_torque": (0, 0.1, "the wrist's motors hold no more"),
    "controller.max_force_rate": (10, 120, "forces must neither jolt the hand nor lag behind it"),
    "controller.max_torque_rate": (0.5, 4, "torques must neither jolt the hand nor lag behind it"),
    "controller.max_mode_frequency": (0, 30, "with a robot's latency the wrist would spin up"),
    "controller.link_delay": (0.015, 1, "no robot's link is surely faster"),
    "controller.damping_ratio": (0.3, 1, "with a robot's latency the hand would oscillate"),
}


def check_safety_limits(scenario: Scenario) -> None:
    problems = []
    for key, (least, most, reason) in BOUNDS.items():
        if not least <= (value := attrgetter(key)(scenario)) <= most:
            bound = f"at most {most:g}" if value > most else f"at least {least:g}"
            problems.append(f"{key}: on a real robot it must be {bound}, found {value:g}: {reason}")
    if problems:
        raise InputError("\n".join(problems))
