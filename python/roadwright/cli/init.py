"""`roadwright init`."""

from __future__ import annotations

import warnings
from pathlib import Path

import click

from ..errors import InputError, RoadwrightWarning
from ..io.model_file.draft import Draft
from ..io.model_file.guesses import GUESS
from ..io.model_file.survey import Survey
from ..io.models import MODEL_FILE, is_model_file
from ..support.atomic_files import write_text
from ..support.messages import conventions, unheard
from .inputs import FILE


@click.command()
@click.argument("files", type=FILE, nargs=-1, required=True)
@click.option(
    "--out",
    type=FILE,
    default=MODEL_FILE,
    metavar="FILE",
    show_default=True,
    help="The model file to write.",
)
@click.option("--encoding", metavar="NAME", help="Of files that are not Unicode, as cp1251.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in the files.")
def init(files: tuple[Path, ...], out: Path, encoding: str | None, decimal: str | None) -> None:
    """Look at FILES, or at those in a folder, and write a model file with its guesses marked."""
    out = out if is_model_file(out) else out / MODEL_FILE
    if out.exists():
        raise InputError(f"{out} is there already: move it, or name another file with --out")
    with warnings.catch_warnings(), unheard(conventions):
        # `check` tells of them, once the model file says how the tables are meant.
        warnings.simplefilter("ignore", RoadwrightWarning)
        text = Draft(Survey(files, encoding, decimal), out.parent).text()
    write_text(out, text)
    for line in text.splitlines():
        if line.startswith("# Left out: "):
            click.echo(line.removeprefix("# "))
    guesses = text.count(f"  # {GUESS}")
    click.echo(
        f"Wrote {out}, with {guesses} guesses marked. Go through them, then run: roadwright check "
        f"{out}"
    )
