"""Hashes that tell problems apart. They are part of the checkpoint format: after any change,
stored files look like another problem's."""

from __future__ import annotations

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from ..assignment.routing import Routing


def digest(*arrays: ArrayLike) -> str:
    hashed = hashlib.sha256()
    for array in arrays:
        # Adding zero turns -0.0 into 0.0.
        numbers = (np.asarray(array, dtype=np.float64) + 0.0).astype("<f8")
        hashed.update(numbers.size.to_bytes(8, "little"))
        hashed.update(numbers.tobytes())
    return hashed.hexdigest()


def joint_digest(*digests: str) -> str:
    return digest(list("".join(digests).encode()))


def sorted_trips(routing: Routing) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
    order = np.lexsort((routing.volume, routing.destination, routing.origin))
    return routing.origin[order], routing.destination[order], routing.volume[order]
