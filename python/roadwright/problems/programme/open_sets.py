"""Many programmes have the same projects open at some time. These find the distinct sets."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...support.arrays import Flags, Indices


def distinct(rows: np.ndarray[Any, Any]) -> tuple[Indices, Indices]:
    """Of a matrix of bytes: where each distinct row first is, and which of those each row is."""
    padded = np.zeros((len(rows), 8 * (rows.shape[1] // 8 + 1)), dtype=np.uint8)
    padded[:, : rows.shape[1]] = rows
    words = padded.view(">u8" if padded.shape[1] == 8 else f"V{padded.shape[1]}").ravel()
    _, firsts, inverse = np.unique(words, return_index=True, return_inverse=True)
    return firsts, inverse


def distinct_requests(sets: Flags, wanted: Flags) -> tuple[Indices, Indices, Flags]:
    """As `distinct`, and by distinct set the forecast years in which any of its rows is wanted."""
    firsts, inverse = distinct(np.packbits(sets, axis=1))
    asked = np.zeros((len(firsts), wanted.shape[1]), dtype=bool)
    for year, rows in enumerate(wanted.T):
        asked[inverse[rows], year] = True
    return firsts, inverse, asked
