"""Defaults of a model's demand that change the answer much, and may not be meant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from ..support.messages import warn
from ..support.text import listing
from .demand import Demand, source_of
from .demand_parts import Key
from .parts import UNSAID_PER_YEAR, Period

_IS_COPY = ContextVar("is_copy", default=False)


@contextmanager
def copying() -> Iterator[None]:
    """A copy of a model does not repeat the warnings of the original."""
    token = _IS_COPY.set(True)
    try:
        yield
    finally:
        _IS_COPY.reset(token)


def warn_of_doubtful_demand(
    entries: Mapping[Key, Sequence[Demand]], periods: Mapping[str, Period]
) -> None:
    if _IS_COPY.get():
        return
    unsaid = [name for name, period in periods.items() if period.per_year is UNSAID_PER_YEAR]
    if unsaid and (said := [name for name, period in periods.items() if period.per_year > 1]):
        warn(
            f"the period {listing(unsaid)} has no per_year, so it counts once a year, while "
            f"{said[0]} counts {periods[said[0]].per_year:g} times. Give each period its per_year"
        )
    years = sorted({year for _, _, year in entries if year is not None})
    for name, period in dict.fromkeys(key[:2] for key in entries):
        dated = [year for year in years if (name, period, year) in entries]
        undated = entries.get((name, period, None), ())
        if dated and undated:
            sources = dict.fromkeys(filter(None, map(source_of, undated)))
            warn(
                f"{listing(sources) + ': ' if sources else ''}trips of {name} in {period} have no "
                f"year, so they are added to those of {listing(dated)}. Give them their year. If "
                "they are meant for every year, repeat them for each"
            )
        elif not undated and len(dated) < len(years):
            absent = [year for year in years if year not in dated]
            warn(f"the class {name} has trips in {period}, but none there in {listing(absent)}")
