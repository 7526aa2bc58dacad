"""What a user should know before trusting a run: the summary's `warnings`."""

from collections.abc import Mapping
from typing import Any

from vftwin.runtime.loop import ControlLoop


def run_warnings(loop: ControlLoop, summary: Mapping[str, Any]) -> list[str]:
    """Whole sentences, for the terminal and the report."""
    return [warning for check in _CHECKS if (warning := check(loop, summary))]


def _dropouts(loop: ControlLoop, summary: Mapping[str, Any]) -> str | None:
    if count := summary["backend_statistics"].get("dropouts"):
        return (
            f"The force dropped out {count} times, because the robot's data or the loop was late. "
            "The person was not guided as intended."
        )
    return None


_CHECKS = (_dropouts,)
