"""CSV in which text stays text."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..support.atomic_files import FilePath, write_text
from .numerals import number_text

# Text that a spreadsheet would run, or that would read back without its own first apostrophe.
FORMULA = re.compile(r"'*\s*[=+\-@]")
# Made once, as a union of types takes longer to make than a cell does to write.
_FLOATS, _FLAGS = (float, np.floating), (bool, np.bool_)


def write_csv(path: FilePath, columns: Mapping[str, Iterable[Any]], *, marked: bool = True) -> Path:
    """Writes columns of equal length. None and NaN are empty cells; floats keep every digit.

    Text that a spreadsheet would run gets a leading apostrophe, which the table reader removes.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_cell, columns))
    rows = zip(*map(_cells, columns.values()), strict=True)
    if len(columns) > 1 and all(map(_is_numeric, columns.values())):
        # Numbers need no quotes, and a region's million pairs go faster this way.
        buffer.write("\r\n".join([*map(",".join, rows), ""]))
    else:
        writer.writerows(rows)
    text = buffer.getvalue()
    # Without the mark Excel takes UTF-8 for a code page; with it, some other programs stumble.
    return write_text(path, text if text.isascii() or not marked else "\ufeff" + text)


def _is_numeric(values: Iterable[Any]) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "iuf"


def _cells(values: Iterable[Any]) -> Iterable[str]:
    if not _is_numeric(values):
        return map(_cell, values)
    texts = map(repr, np.asarray(values).tolist())
    return ("" if text == "nan" else text.removesuffix(".0") for text in texts)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" + value if FORMULA.match(value) else value
    if isinstance(value, _FLOATS):
        return "" if math.isnan(value) else number_text(float(value))
    if isinstance(value, _FLAGS):
        return "true" if value else "false"
    return "" if value is None else str(value)
