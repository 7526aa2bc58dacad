"""What a user should know before trusting a run: the summary's `warnings`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vftwin.control.state import RATE
from vftwin.runtime.loop import ControlLoop

# Less than this share of the stiffness, for this many seconds and this share of the guided time.
_SOFT, _LONG, _LARGE_SHARE = 0.75, 1.0, 0.3


def run_warnings(loop: ControlLoop, summary: Mapping[str, Any]) -> list[str]:
    """Whole sentences: the notes on the run's inputs, then what went wrong during it."""
    found = (check(loop, summary) for check in _CHECKS)
    return list(dict.fromkeys([*loop.notes, *filter(None, found)]))


def _dropouts(loop: ControlLoop, summary: Mapping[str, Any]) -> str | None:
    if count := summary["backend_statistics"].get("dropouts"):
        return (
            f"The force dropped out {count} times, because the robot's data or the loop was late. "
            "The person was not guided as intended."
        )
    return None


def _softened(loop: ControlLoop, summary: Mapping[str, Any]) -> str | None:
    sentences = []
    for kind, unit in (("stiffness", "N/m"), ("rotational_stiffness", "N m/rad")):
        requested, rendered = (loop.trace[f"right_{kind}_{x}"] for x in ("requested", "rendered"))
        soft = rendered < _SOFT * requested
        if soft.sum() > max(_LONG * RATE, _LARGE_SHARE * np.count_nonzero(requested)):
            sentences.append(
                f"For {soft.sum() / RATE:.1f} s the {kind.replace('_', ' ')} was "
                f"{rendered[soft].mean():.3g} {unit} on average, where "
                f"{requested[soft].mean():.3g} was requested."
            )
    cause = "Passivation, a cap on force or torque, or a wrist that seemed free held it down."
    return " ".join([*sentences, cause]) if sentences else None


_CHECKS = (_dropouts, _softened)
