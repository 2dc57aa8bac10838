"""Pickling of objects that hold a part of the Rust core."""

from __future__ import annotations

from typing import Any


class HoldsCore:
    """Its cached `core` cannot be pickled, so a copy leaves it out and builds its own."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "core"}
