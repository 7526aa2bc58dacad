"""A trial as the user sees it: its progress or its window, then its figures."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Any

import click
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table

from vftwin.backend import Backend
from vftwin.live.key_bindings import KeyBindings
from vftwin.report.run_labels import condition, figure_rows, verdict
from vftwin.runtime.loop import ControlLoop
from vftwin.runtime.trial import Finished
from vftwin.scenario.schema import Scenario

if TYPE_CHECKING:
    from vftwin.live.video import Video

_TICKS_PER_UPDATE = 40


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


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[ControlLoop], None]]:
    """Yields what to call after each tick. It draws on standard error, if that is a terminal."""
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), "{task.fields[note]}")
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=1.0, note="starting (the first run compiles)")

        def update(loop: ControlLoop) -> None:
            if len(loop.trace) % _TICKS_PER_UPDATE:
                return
            time = loop.state.time
            if loop.twin:
                share = loop.twin.progress()
                bar.update(task, completed=share, note=f"{share:.0%} cut, {time:.0f} s")
            else:
                share = time / loop.scenario.time_limit
                bar.update(task, completed=share, note=f"{time:.0f} s; Ctrl-C ends the run")

        yield update


def print_summaries(summaries: Sequence[Mapping[str, Any]]) -> None:
    console = Console(markup=False, highlight=False)
    table = Table("", box=box.SIMPLE_HEAD)
    for summary in summaries:
        table.add_column(condition(summary), justify="right")
        console.print(f"{condition(summary)}: {verdict(summary)}", soft_wrap=True)
        for warning in summary["warnings"]:
            console.print(f"Warning: {warning}", soft_wrap=True)
    for row in figure_rows(summaries):
        table.add_row(*row)
    console.print(table)
    for name, value in summaries[-1]["backend_statistics"].items():
        console.print(f"{name}: {value:.4g}" if isinstance(value, float) else f"{name}: {value}")
