"""What a user should know before trusting a run: the summary's `warnings`."""

from collections.abc import Mapping
from typing import Any

from vftwin.runtime.loop import ControlLoop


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


_CHECKS = (_dropouts,)
