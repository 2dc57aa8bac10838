"""The value of every link, from one equilibrium."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError
from ..support.arrays import Floats
from .solved import Solved


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """By link: the derivative of total travel time by each of these, with drivers rerouting.

    A value below zero says that more of it saves time. It holds while the same routes stay in
    use. Where one is about to enter or leave, it holds only on the side on which that does not.

    Attributes:
        capacity: As the network gives it, before any period's factor.
        toll: One that every class pays.
    """

    capacity: Floats
    free_flow_time: Floats
    toll: Floats


def sensitivity(solved: Solved) -> Sensitivity:
    if solved.is_system:
        raise InputError("sensitivity is of the user equilibrium, not of the system optimum")
    case, links = solved.case, solved.network.num_links
    capacity, time, toll = solved.solution.sensitivity(
        case.cost_weights.toll_factors, solved.threads
    )
    factor = case.period.capacity_factor * solved.network.capacity_factor
    return Sensitivity(factor * capacity[:links], time[:links], toll[:links])
