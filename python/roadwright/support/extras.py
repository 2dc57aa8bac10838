"""Libraries that only some formats need."""

from __future__ import annotations

import importlib
from typing import Any

from ..errors import InputError


def import_extra(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the package {module}: pip install 'roadwright[{extra}]'"
        ) from None
