"""A descent on the objective as it looks from afar, where small valleys have merged.

A city's objective has valleys in hundreds of places at once, and no restart gets them all right.
Here each slope is taken at randomly shaken amounts, so that the steps follow the slope of a blurred
objective, in all places together. The blur then fades.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np

from ...support.arrays import Floats
from .descent import DECAY, Descent, Surface

# The shaking at the start and at the end, as shares of each row's range.
WIDE, NARROW = 0.25, 0.012
# Each step is this share of a Newton step, so that one slope's chance part counts for little.
_RATE = 0.15
# The share of a slope's size that is remembered from step to step.
_MEMORY = 0.9


def smoothed(
    descent: Descent,
    surface: Surface,
    added: Floats,
    blurs: Iterable[float],
    rng: np.random.Generator,
) -> Floats:
    """Takes a step for each of the blurs. The amounts keep to the budget; those shaken may not."""
    amounts, price = descent.amounts, descent.cost_factor
    shake = size = np.zeros(len(added))
    for count, blur in enumerate(blurs):
        # Opposite shakes in turn cancel much of each other's chance part.
        shake = -shake if count % 2 else rng.standard_normal(len(added))
        capacity = descent.capacity + added
        shaken = np.clip(added + blur * shake * np.minimum(amounts.most, capacity), 0, amounts.most)
        slopes, dearness = surface(shaken).slopes, amounts.cost_slopes(shaken)
        latest = np.maximum(np.abs(slopes), price * dearness)
        size = _MEMORY * size + (1 - _MEMORY) * latest if count else latest
        reach = np.divide(_RATE * capacity, DECAY * size, out=np.zeros(len(size)), where=size > 0)
        stepped = partial(_stepped, added - reach * slopes, reach * dearness, amounts.most)
        price = amounts.clearing_price(stepped, descent.cost_factor)
        added = stepped(price)
    return added


def _stepped(free: Floats, by_price: Floats, most: Floats, price: float) -> Floats:
    return np.asarray(np.minimum(np.maximum(free - price * by_price, 0), most))
