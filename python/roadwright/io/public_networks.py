"""Downloads of the TransportationNetworks collection, checked against known hashes."""

from __future__ import annotations

import logging
from importlib import resources
from pathlib import Path

from ..errors import InputError
from ..tables.columns import keyword

_COMMIT = "d1639b4ef218c17928ba573e806ddf8ba5e7ae6d"
URL = f"https://raw.githubusercontent.com/bstabler/TransportationNetworks/{_COMMIT}"
TERMS = "These data are for academic research only, and a publication must name their source."
CITATION = (
    "Transportation Networks for Research Core Team. Transportation Networks for Research. "
    "https://github.com/bstabler/TransportationNetworks"
)


def catalogue() -> dict[str, dict[str, str]]:
    """By network: the hash of each file, by its path in the collection."""
    listed = resources.files(__package__).joinpath("public_networks.txt").read_text("utf-8")
    networks: dict[str, dict[str, str]] = {}
    for line in listed.splitlines():
        if not line.startswith("#"):
            path, digest = line.split()
            networks.setdefault(path.partition("/")[0], {})[path] = digest
    return networks


def fetch_network(name: str, *, cache: Path | None = None, url: str = URL) -> list[Path]:
    """The paths of a network's files. Those that the cache holds intact are not downloaded."""
    networks = catalogue()
    files = next((networks[known] for known in networks if keyword(known) == keyword(name)), None)
    if files is None:
        raise InputError(f"no public network {name!r}; choose among {', '.join(networks)}")
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    folder = cache or pooch.os_cache("roadwright")
    store = pooch.create(path=folder, base_url=url.rstrip("/") + "/", registry=files)
    paths = []
    for path in files:
        try:
            paths.append(Path(store.fetch(path)))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot fetch {store.get_url(path)} into {folder}: {error}") from None
    return paths
