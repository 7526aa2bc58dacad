"""A run's summary in words, for the terminal and the report alike."""

from collections.abc import Mapping, Sequence
from typing import Any

from vftwin.control.link import LONGEST_DELAY

_OUTCOMES = {
    "completed": "The cut was completed.",
    "incomplete": "The cut is incomplete: no one connected cut runs the length of the line.",
    "missed": "Nothing was cut: the blades never closed upright and deep enough.",
    "timeout": "The run reached its time limit.",
    "interrupted": "The run was stopped by the user.",
    "finished": "The run ended without a fault. Nothing measures the cut on a robot.",
    "fault": "A fault ended the run",
}

_FIGURES = {
    "cut_offset_mm": ("Largest offset from the line", "{:.2f} mm"),
    "cut_length_error_mm": ("Length error, mean of both ends", "{:.2f} mm"),
    "cut_start_error_mm": ("Start: too long (+) or short (-)", "{:+.2f} mm"),
    "cut_end_error_mm": ("End: too long (+) or short (-)", "{:+.2f} mm"),
    "completion_time_s": ("First touch to completion", "{:.1f} s"),
    "orientation_error_deg": ("Orientation error, RMS", "{:.1f}°"),
    "cut_depth_mm": ("Largest depth", "{:.2f} mm"),
    "deep_cut_mm": ("Length cut below the top layer", "{:.1f} mm"),
    "cut_pieces": ("Separate cuts", "{:d}"),
    "gape_mm": ("Widest opening at the end", "{:.2f} mm"),
    "line_shift_mm": ("Furthest that the marked line moved", "{:.2f} mm"),
    "tip_depth_mm": ("Deepest that a tip went", "{:.2f} mm"),
    "damage_mm": ("Length torn or ploughed", "{:.1f} mm"),
    "tool_contacts": ("Times that the tools touched", "{:d}"),
    "tension_n": ("Mean tension", "{:.2f} N"),
    "min_tool_distance_mm": ("Least distance between the tools", "{:.1f} mm"),
    "hand_force_n": ("The hand's own mean force, with friction", "{:.2f} N"),
    "max_force_n": ("Largest force of the assistance", "{:.2f} N"),
    "rendered_stiffness_share": ("Position stiffness, rendered of requested", "{:.0%}"),
    "rendered_rotational_stiffness_share": ("Rotation stiffness, rendered of requested", "{:.0%}"),
    "max_net_work_mj": ("Largest net work on the hand", "{:.2f} mJ"),
    "sim_time_s": ("Length of the run", "{:.1f} s"),
}
_MAIN_FIGURES = ("cut_offset_mm", "cut_length_error_mm", "completion_time_s", "max_force_n")


def condition(summary: Mapping[str, Any]) -> str:
    return "With fixture" if summary["fixture"] else "No fixture"


def verdict(summary: Mapping[str, Any]) -> str:
    outcome = _OUTCOMES[summary["outcome"]]
    if summary["fault"]:
        return f"{outcome}: {summary['fault']}"
    if summary["fixture"] and not summary["max_force_n"]:
        is_too_slow = summary.get("link_delay_ms", 0) > LONGEST_DELAY * 1e3
        cause = "the link was too slow" if is_too_slow else "the tool stayed outside its tube"
        return f"{outcome} The fixture never acted: {cause}."
    return outcome


def short_summary(summary: Mapping[str, Any]) -> str:
    """A few lines: what was run, how it ended, and the main figures."""
    main = {key: summary.get(key) for key in _MAIN_FIGURES}
    title = (
        f"Trial of '{summary['scenario']}', {condition(summary).lower()}, seed {summary['seed']}"
    )
    figures = [f"  {label}: {value}" for label, value in figure_rows([main])]
    warnings = [f"  Warning: {text}" for text in summary.get("warnings", ())]
    return "\n".join([f"{title}. {verdict(summary)}", *figures, *warnings])


def figure_rows(summaries: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """A label, then a cell for each run. What no run has measured is left out."""
    rows = []
    for key, (label, style) in _FIGURES.items():
        values = [summary.get(key) for summary in summaries]
        if any(value is not None for value in values):
            rows.append([label, *("–" if v is None else style.format(v) for v in values)])
    return rows
