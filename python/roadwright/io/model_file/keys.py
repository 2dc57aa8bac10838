"""The keys of a model file, and what each one must hold."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...errors import InputError
from ...support.messages import warn
from ...support.text import listing
from ...tables.sheet import nearest
from ...tables.source import Source

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


class Kind(NamedTuple):
    expected: str
    fits: Callable[[Any], bool]
    is_required: bool = False

    def required(self) -> Kind:
        return self._replace(is_required=True)


def _all_text(values: Any) -> bool:
    return all(isinstance(value, str) for value in values)


_TEXT = Kind("text in quotes", lambda v: isinstance(v, str))
_NUMBER = Kind("a number", lambda v: type(v) in (int, float))
_YEAR = Kind("a year", lambda v: type(v) is int)
_FLAG = Kind("true or false", lambda v: isinstance(v, bool))
_TEXTS = Kind(
    "text in quotes, or a list of such",
    lambda v: isinstance(v, str) or (isinstance(v, list) and _all_text(v)),
)
_COLUMNS = Kind(
    'headings by their meaning, such as { capacity = "CAP_HR" }',
    lambda v: isinstance(v, dict) and _all_text(v.values()),
)
_BUDGET = Kind('an amount, or a share such as "50%"', lambda v: type(v) in (int, float, str))
_SECTION = Kind("a section, such as [{}]", lambda v: isinstance(v, dict))
_NAMED = Kind(
    "a section for each name, such as [{}.name]",
    lambda v: isinstance(v, dict) and all(isinstance(part, dict) for part in v.values()),
)
_ENTRIES = Kind(
    "one or more entries, each under [[{}]]",
    lambda v: isinstance(v, list) and bool(v) and all(isinstance(part, dict) for part in v),
)
_READING = {"encoding": _TEXT, "decimal": _TEXT, "sheet": _TEXTS, "ignore": _TEXTS}

_TOP = {
    **{"title": _TEXT, "units": _SECTION, "network": _SECTION.required(), "curves": _SECTION},
    **{"classes": _NAMED, "periods": _NAMED, "demand": _ENTRIES.required()},
    **{"projects": _SECTION, "appraisal": _SECTION, "stages": _ENTRIES, "counts": _SECTION},
    **{"limits": _ENTRIES, "zones": _SECTION, "effects": _NAMED},
}
_SECTIONS: dict[str, dict[str, Kind]] = {
    "units": dict.fromkeys(("time", "length", "speed", "currency"), _TEXT),
    "network": {
        "links": _TEXT.required(),
        **dict.fromkeys(("nodes", "turns", "lookup", "zones", "crs"), _TEXT),
        **dict.fromkeys(("u_turns", "through_zones", "directed", "capacity_per_lane"), _FLAG),
        **{"columns": _COLUMNS, "toll_factor": _NUMBER, "distance_factor": _NUMBER, **_READING},
    },
    "classes": {
        **dict.fromkeys(("pce", "value_of_time", "cost_per_length", "elasticity"), _NUMBER),
        **{"use": _TEXT, "value_of_time_growth": _NUMBER},
    },
    "periods": {"capacity_factor": _NUMBER, "per_year": _NUMBER, "columns": _COLUMNS},
    "demand": {
        "file": _TEXT.required(),
        **dict.fromkeys(("matrix", "mapping", "class", "period"), _TEXT),
        **{"year": _YEAR, "scale": _NUMBER, "columns": _COLUMNS, **_READING},
    },
    "projects": {"file": _TEXTS, "budget": _BUDGET, **_READING},
    "counts": {
        **{"file": _TEXT.required(), "columns": _COLUMNS, "year": _YEAR},
        **{"periods": _TEXTS, "classes": _TEXTS, **_READING},
    },
    "appraisal": {
        **dict.fromkeys(("base_year", "last_year"), _YEAR.required()),
        **{"discount_rate": _NUMBER.required(), "carry_over": _FLAG, "inflation": _NUMBER},
        "spread_costs": _FLAG,
    },
    "zones": {"file": _TEXT.required(), "areas": _TEXTS, "columns": _COLUMNS, **_READING},
    "effects": {
        **{"unit": _TEXT, "value": _NUMBER.required(), "value_growth": _NUMBER},
        "rate": Kind("a number, a column or a curve", lambda v: not isinstance(v, bool)).required(),
    },
    "limits": {
        **{"sum": _TEXT, "stage": _YEAR, "at_most": _NUMBER, "at_least": _NUMBER, "money": _FLAG},
        "where": Kind('values by column, such as { county = "West" }', _SECTION.fits),
    },
    "stages": {
        "year": _YEAR.required(),
        "budget": _BUDGET._replace(expected="an amount").required(),
    },
}


def checked_content(source: Source) -> dict[str, Any]:
    """The file's content, with every key known and of the right kind."""
    try:
        content = tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = ""
        if "\\" in str(error) or "hex value" in str(error):
            hint = ". Write paths with /, or in single quotes"
        raise InputError(f"{source.name}: not valid TOML: {error}{hint}") from None
    try:
        _check(content, _TOP, "")
        for name, keys in _SECTIONS.items():
            for place, section in _sections(name, content.get(name)):
                _check(section, keys, place)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    entries = content["demand"]
    for number, entry in enumerate(entries, 1):
        if entry in entries[: number - 1]:
            warn(
                f"{source.name}: demand[{number}] repeats an earlier entry, and their trips add up"
            )
    return content


def _sections(name: str, given: Any) -> list[tuple[str, Mapping[str, Any]]]:
    if given is None:
        return []
    if isinstance(given, list):
        return [(f"{name}[{number}].", entry) for number, entry in enumerate(given, 1)]
    if _TOP[name] is _NAMED:
        return [(f"{name}.{key}.", section) for key, section in given.items()]
    return [(f"{name}.", given)]


def _check(section: Mapping[str, Any], keys: Mapping[str, Kind], place: str) -> None:
    for key, value in section.items():
        if key not in keys:
            raise InputError(f"the key {place}{key} is not known{_hint(key, keys)}")
        if not keys[key].fits(value):
            found = "" if isinstance(value, dict | list) else f", found {value!r}"
            raise InputError(
                f"{place}{key}: expected {keys[key].expected.replace('{}', key)}{found}"
            )
    for key, kind in keys.items():
        if kind.is_required and key not in section:
            raise InputError(
                f"{place}{key} is missing: expected {kind.expected.replace('{}', key)}"
            )


def _hint(key: str, keys: Mapping[str, Kind]) -> str:
    if f"{key}s" in keys:
        return f". Did you mean {key}s?"
    if homes := [name for name, known in _SECTIONS.items() if key in known]:
        return f" there. It belongs under {' or '.join(homes)}"
    return nearest(key, keys) or f". Those that are: {listing(keys, most=len(keys))}"
