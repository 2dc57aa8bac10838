"""The `roadwright` command. Results go to standard output, all else to standard error."""

from __future__ import annotations

import sys
import warnings
from functools import partial
from importlib import import_module
from typing import Any

import click

from .. import __version__
from ..errors import RoadwrightError, RoadwrightWarning
from ..support.messages import conventions, keeping_journal, listening
from .exit_codes import EXIT_BAD_INPUT, EXIT_FAILED, EXIT_INTERRUPTED
from .streams import surviving_lost_output

# By command: its module, and its line in the help. A module is imported only when its command runs.
_COMMANDS = {
    "demo": ("demo", "Choose road projects for a made-up river town."),
    "init": ("init", "Write a model file for the files at hand."),
    "check": ("check", "Say what is read from files, and what looks wrong."),
    "assign": ("assign", "Route trips over a network."),
    "projects": ("projects", "Choose road projects within a budget."),
    "programme": ("programme", "Choose projects and their funding stages, by present value."),
    "appraise": ("appraise", "Value plans of your own, and set them side by side."),
    "widen": ("widen", "Choose how much capacity to add to each link."),
    "fixed-charge": ("fixed_charge", "Choose which links to build at all."),
    "one-way": ("one_way", "Choose which streets to make one-way."),
    "how-sure": ("how_sure", "Choose a programme again under other growth, prices and rates."),
    "sweep": ("studies", "Find the best design at each of several budgets."),
    "compare": ("studies", "Compare methods over several seeds."),
    "fetch": ("fetch", "Download a public test network."),
}
_SPELLINGS = {"program": "programme"}


class _Commands(click.Group):
    """Shows errors and warnings as one message each, with no traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        cmd_name = _SPELLINGS.get(cmd_name, cmd_name)
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f".{_COMMANDS[cmd_name][0]}", __name__)
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, line) for name, (_, line) in _COMMANDS.items()])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            import_module(".idle", __name__).warn_of_repeats(ctx, command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        with (
            surviving_lost_output(),
            warnings.catch_warnings(),
            keeping_journal(),
            listening(conventions, _show_note),
        ):
            warnings.simplefilter("default", RoadwrightWarning)
            warnings.showwarning = partial(_show_warning, set())
            try:
                return super().invoke(ctx)
            except RoadwrightError as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(EXIT_BAD_INPUT)
            except MemoryError as error:
                _show_end("Error: out of memory. The input is too large for this machine", error)
                ctx.exit(EXIT_FAILED)
            except KeyboardInterrupt as error:
                _show_end("Interrupted.", error)
                ctx.exit(EXIT_INTERRUPTED)


def _show_end(message: str, cause: BaseException) -> None:
    """The notes of the cause say where results were kept."""
    click.echo("\n".join([message, *getattr(cause, "__notes__", ())]), err=True)


def _show_note(message: str) -> None:
    print(f"Note: {message}", file=sys.stderr)


def _show_warning(shown: set[str], message: Warning | str, *_: object, **__: object) -> None:
    """Once each. Python forgets what it has shown whenever its filters change."""
    if str(message) not in shown:
        shown.add(str(message))
        print(f"Warning: {message}", file=sys.stderr)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="roadwright")
def main() -> None:
    """Transport network design. Start with `roadwright demo`."""
