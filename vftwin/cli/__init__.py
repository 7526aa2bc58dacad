"""The `vftwin` command. Internal: the commands and their flags are public, this code is not.

Each command is the `command` of the module of its name, and imports what is heavy only when it
runs.
"""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pkgutil import iter_modules

import click

from vftwin._ctrl_c import exit_interrupted
from vftwin._errors import HardwareFault, VftwinError, is_interrupt
from vftwin._files.notes import sent_to
from vftwin._spelling import as_flags
from vftwin._version import VERSION

_BAD_INPUT = 2
_HARDWARE_FAULT = 3


@contextmanager
def _ending_on_ctrl_c() -> Iterator[None]:
    """Click would make it a failure, with the status 1."""
    try:
        yield
    except (KeyboardInterrupt, SystemError) as error:
        if not is_interrupt(error):
            raise
        exit_interrupted()


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in iter_modules(__path__) if module.name[0] != "_"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"{__name__}.{cmd_name}").command

    @_ending_on_ctrl_c()
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, args)  # For --help, this imports every command.

    @_ending_on_ctrl_c()
    def invoke(self, ctx: click.Context) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):  # One without "°" still gets its figures.
            sys.stdout.reconfigure(errors="replace")
        try:
            with as_flags(), sent_to(lambda note: click.echo(f"Note: {note}", err=True)):
                super().invoke(ctx)
        except VftwinError as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(_HARDWARE_FAULT if isinstance(error, HardwareFault) else _BAD_INPUT)


@click.group("vftwin", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION)
def main() -> None:
    """Virtual fixtures from a few poses, on a digital twin of the da Vinci Research Kit.

    Research software, not a medical device.
    """
