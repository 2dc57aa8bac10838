"""Numbers as people write them, with either decimal mark and with thousands separators."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<gap>[{grouping} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    indian = rf"[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}}"
    digits = rf"(?:{western}|{indian}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity)")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_SIGN = r"(?:[A-Z]{0,2}[$£€¥₹]|USD|EUR|GBP|CHF|CAD|AUD)"
_CURRENCY = re.compile(
    rf"^([-+\u2212(]?) *{_SIGN} *(?=[-\u2212(]? *[\d.,])|(?<=[\d)]) *{_SIGN}(?=\)?$)"
)
# As accountants write an amount below zero, and zero.
_BRACKETED = re.compile(r"\( *([\d.,' ]*\d) *\)")
_NO_MONEY = re.compile(rf"{_SIGN} *-|- *{_SIGN}")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2019": "'", "\u221e": "inf"})


class TypedNumber(str):
    """A cell that a workbook stores as a number. Its point is decimal, whatever other cells say."""


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    text = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES).lower()
    values = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(text):
            ungrouped = re.sub("[, ']" if mark == "." else "[. ']", "", text)
            values[mark] = float(ungrouped.replace(",", "."))
    return values


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with, as `0,15` proves the comma."""
    written = {cell for cell in cells if not isinstance(cell, TypedNumber)}
    found = (readings(cell) for cell in written if "." in cell or "," in cell)
    return {mark for values in found if len(values) == 1 for mark in values}


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def without_currency(cell: str) -> str:
    """An amount such as `$1,200,000` or `300 €` without its currency. `($5)` is -5."""
    if isinstance(cell, TypedNumber):
        return cell
    if _NO_MONEY.fullmatch(cell):
        return "0"
    amount = _CURRENCY.sub(r"\1", cell, count=1)
    return f"-{found[1]}" if (found := _BRACKETED.fullmatch(amount)) else amount
