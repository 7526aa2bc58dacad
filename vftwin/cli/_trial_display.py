"""A trial as the user sees it: its progress or its window, then its figures."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

import click
from rich import box
from rich.console import Console
from rich.table import Table

from vftwin.backend import Backend
from vftwin.live.key_bindings import KeyBindings
from vftwin.report.run_labels import condition, figure_rows, verdict
from vftwin.runtime.loop import ControlLoop
from vftwin.runtime.trial import Finished
from vftwin.scenario.schema import Scenario

if TYPE_CHECKING:
    from vftwin.live.video import Video


def print_aside(message: str) -> None:
    click.echo(message, err=True)


def watching(
    stack: ExitStack,
    scenario: Scenario,
    device: type[Backend],
    controls: KeyBindings,
    instead: str,
    gui: bool,
    video: "Video | None" = None,
) -> Callable[[ControlLoop], None]:
    """Opens the window, if `gui`, until `stack` closes. Returns what to call after each tick.

    `instead` says what to do if there is no display.
    """
    watcher = None
    if gui or video:
        from vftwin.live.painter import Setting
        from vftwin.live.viewer import Viewer
        from vftwin.live.window import Window

        setting = Setting(scenario, not device.has_person, controls.legend(scenario))
        window = stack.enter_context(closing(Window(setting, instead))) if gui else None
        watcher = Viewer(controls, window, video)

    def after_tick(loop: ControlLoop) -> None:
        if watcher:
            watcher.after_tick(loop)
        controls.after_tick(loop)
        if controls.finished:
            raise Finished if controls.is_by_hand else KeyboardInterrupt

    return after_tick


def print_warnings(summary: Mapping[str, Any]) -> None:
    """Those about the run itself. The notes on its inputs were shown as they were read."""
    for warning in summary["warnings"]:
        if warning not in summary["notes"]:
            print_aside(f"Warning: {warning}")


def print_summaries(summaries: Sequence[Mapping[str, Any]]) -> None:
    console = Console(markup=False, highlight=False)
    table = Table("", box=box.SIMPLE_HEAD)
    for summary in summaries:
        table.add_column(condition(summary), justify="right")
        console.print(f"{condition(summary)}: {verdict(summary)}", soft_wrap=True)
    for row in figure_rows(summaries):
        table.add_row(*row)
    console.print(table)
    for name, value in summaries[-1]["backend_statistics"].items():
        console.print(f"{name}: {value:.4g}" if isinstance(value, float) else f"{name}: {value}")
