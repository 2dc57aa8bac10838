"""The largest inputs that are taken. Each is checked before anything of its size is made."""

from __future__ import annotations

from collections.abc import Sized
from contextlib import suppress

from ..errors import InputError

LIMITS = {
    "nodes": 5_000_000,
    "links": 20_000_000,
    "zones": 100_000,
    "pairs with trips": 500_000_000,
    "decisions": 1_000_000,
}


def check_count(what: str, count: int) -> None:
    if count > LIMITS[what]:
        raise InputError(f"{count:,} {what} are more than the limit of {LIMITS[what]:,}")


def check_length(what: str, *columns: object) -> None:
    for column in columns:
        # What has no length is refused later, with a better message.
        with suppress(TypeError):
            if isinstance(column, Sized):
                check_count(what, len(column))
