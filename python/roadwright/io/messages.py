"""How readers tell of what they find."""

from __future__ import annotations

import logging
import warnings

from ..errors import InputWarning

# Oddities that change no result are logged at level INFO, where `roadwright check` collects them.
remarks = logging.getLogger("roadwright.io")


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def option(keyword: str, value: str) -> str:
    """A reader's option as it is spelled on the command line and in Python."""
    return f'--{keyword.replace("_", "-")} {value} (in Python, {keyword}="{value}")'


def quoted(cell: str) -> str:
    if not cell:
        return "an empty cell"
    return repr(cell if len(cell) <= 40 else cell[:40] + "...")
