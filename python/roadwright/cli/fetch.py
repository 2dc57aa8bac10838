"""`roadwright fetch`."""

from __future__ import annotations

from pathlib import Path

import click

from ..io import public_networks


@click.command()
@click.argument("name", required=False)
@click.option(
    "--cache",
    type=click.Path(path_type=Path, file_okay=False),
    help="Where to keep the files.  [default: your cache folder]",
)
@click.option(
    "--mirror",
    metavar="URL",
    default=public_networks.URL,
    help="Another copy of the collection to download from.",
)
def fetch(name: str | None, cache: Path | None, mirror: str) -> None:
    """Download a public test network and print the paths of its files.

    Without NAME, list the networks.
    """
    if name is None:
        click.echo("\n".join(public_networks.catalogue()))
        return
    for path in public_networks.fetch_network(name, cache=cache, url=mirror):
        click.echo(path)
    click.echo(f"{public_networks.TERMS}\nCite: {public_networks.CITATION}", err=True)
