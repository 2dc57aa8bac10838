"""The `roadwright` command. Results go to standard output, all else to standard error."""

from __future__ import annotations

import io
import sys
import warnings
from typing import Any

import click

from .. import __version__
from ..errors import RoadwrightError, RoadwrightWarning
from .assign import assign
from .check import check
from .demo import demo
from .fetch import fetch
from .fixed_charge import fixed_charge
from .one_way import one_way
from .output import EXIT_BAD_INPUT, EXIT_INTERRUPTED
from .projects import projects
from .studies import compare_group, sweep_group


class _Commands(click.Group):
    """Shows errors and warnings as one message each, with no traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A name that the terminal's encoding lacks must not cost the result.
            sys.stdout.reconfigure(errors="backslashreplace")
        with warnings.catch_warnings():
            warnings.simplefilter("default", RoadwrightWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except RoadwrightError as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(EXIT_BAD_INPUT)
            except KeyboardInterrupt:
                click.echo("Interrupted.", err=True)
                ctx.exit(EXIT_INTERRUPTED)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="roadwright")
def main() -> None:
    """Transport network design. Start with `roadwright demo`."""


main.add_command(assign)
main.add_command(check)
main.add_command(demo)
main.add_command(fetch)
main.add_command(fixed_charge)
main.add_command(one_way)
main.add_command(projects)
main.add_command(sweep_group(projects, fixed_charge, one_way))
main.add_command(compare_group(projects, fixed_charge, one_way))
