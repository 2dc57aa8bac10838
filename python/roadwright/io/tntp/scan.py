"""The fast way through a TNTP trip table: numpy over its bytes, with no object for each entry."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats, Indices
from ...support.ids import Ids

_NUMERALS = b"0123456789.eE+-"
# By byte: 1 for a numeral, 0 for a separator, and 2 for any other.
_KINDS = bytes(1 if code in _NUMERALS else 0 if code in b":; \t\n" else 2 for code in range(256))
# Up to this many digits fit a float exactly, so that one division rounds correctly.
_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_EXACT_DIGITS + 1)])


def plain_entries(body: str) -> tuple[Ids, Ids, Floats] | None:
    """Origins, destinations and trips, or None if anything in the text is unusual."""
    if "~" in body:
        # Comments mostly stand at the top, so the text after the last one is not searched.
        end = body.find("\n", body.rindex("~")) + 1 or len(body)
        body = re.sub(r"~.*", "", body[:end]) + body[end:]
    if not body.isascii():
        return None
    # `Origin 7` becomes the entry `-1 : 7`, so that the whole text is pairs around colons.
    data = f" {body} ".encode().replace(b"Origin", b" -1 : ")
    if b"\2" in (kinds := data.translate(_KINDS)):
        return None
    codes = np.frombuffer(data, np.uint8)
    numeral = np.frombuffer(kinds, np.bool_)
    starts, ends = (np.flatnonzero(numeral[1:] != numeral[:-1]) + 1).reshape(-1, 2).T
    colons = np.flatnonzero(codes == ord(":"))
    if not len(colons) or len(starts) != 2 * len(colons):
        return None
    if not ((ends[0::2] <= colons) & (colons < starts[1::2])).all():
        return None
    try:
        keys, values = (_numbers(data, codes, starts[at::2], ends[at::2]) for at in (0, 1))
    except ValueError:
        return None

    heads = keys == -1
    if not heads[0] or heads.sum() != body.count("Origin"):
        return None
    ids, id_words = np.where(heads, values, keys), 2 * np.arange(len(keys)) + heads
    if not ((ids >= 0) & (ids < 10**_EXACT_DIGITS) & (values >= 0) & np.isfinite(values)).all():
        return None
    # An id such as 007 or 1.5 is a name, which the number would not give back.
    digits = np.searchsorted(_POWERS_OF_TEN, ids, side="right").clip(min=1)
    if ((ends - starts)[id_words] != digits).any() or (ids != np.floor(ids)).any():
        return None
    zones = ids.astype(np.int64)
    return zones[heads][np.cumsum(heads) - 1][~heads], zones[~heads], values[~heads]


def _numbers(data: bytes, codes: NDArray[np.uint8], starts: Indices, ends: Indices) -> Floats:
    """The value of each word, built up one character at a time for all words together."""
    starts, lengths = starts.copy(), ends - starts
    whole = np.zeros(len(starts))
    decimals, points = np.zeros((2, len(starts)), np.uint8)
    unusual = lengths > _EXACT_DIGITS
    for offset in range(min(int(lengths.max()), _EXACT_DIGITS)):
        inside = lengths > offset
        code = codes[offset:].take(starts, mode="clip")
        digit = code - np.uint8(ord("0"))
        is_digit, is_point = inside & (digit < 10), inside & (code == ord("."))
        whole *= is_digit * np.uint8(9) + np.uint8(1)
        whole += is_digit * digit
        decimals += is_digit & (points > 0)
        points += is_point
        unusual |= inside & ~is_digit & ~is_point
    values: Floats = whole / _POWERS_OF_TEN[decimals]
    others = np.flatnonzero(unusual | (points > 1) | (points == lengths))
    bounds = zip(starts[others].tolist(), ends[others].tolist(), strict=True)
    values[others] = [float(data[start:end]) for start, end in bounds]
    return values
