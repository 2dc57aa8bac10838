"""A programme's equilibria in a checkpoint of version 1, which kept them without names."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...appraisal.valuation import TRANSFERS, Valuation
from ...assignment.link_costs import LinkCosts
from ...evaluation.cache import keys_of
from ...evaluation.digests import digest, joint_digest
from ...evaluation.measures import GAP, TRAVEL_TIME
from ...support.arrays import Floats

_GAP, _TRAVEL_TIME, _TRIPS, _TRANSFERS, _COSTS = range(5)
_ROUNDING = 1e-9


def migrated(
    answers: Mapping[bytes, Floats], valuation: Valuation, gap: float
) -> tuple[list[bytes], dict[str, Floats]]:
    """The sets of one period and year whose equilibria converged, and their outcomes by name."""
    tag, projects = _tag(valuation, gap), len(valuation.measures.states.option_counts)
    rows = {
        question[len(tag) :]: figures
        for question, figures in answers.items()
        if question.startswith(tag) and figures[_GAP] <= gap
    }
    if not rows:
        return [], {}
    packed = np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -(-projects // 8))
    figures = np.array(list(rows.values()))
    return keys_of(np.unpackbits(packed, axis=1, count=projects)), {
        GAP: figures[:, [_GAP]],
        TRAVEL_TIME: figures[:, [_TRAVEL_TIME]],
        TRANSFERS: figures[:, [_TRANSFERS]],
        "class_cost": figures[:, _COSTS:],
    }


def _tag(valuation: Valuation, gap: float) -> bytes:
    states = valuation.measures.states

    def transfers(links: LinkCosts, lengths: Floats) -> Floats:
        lengths = np.append(lengths, np.zeros(len(links) - len(lengths)))
        weighed = np.where(links.barred, 0, links.surcharge) * valuation.worth
        money = weighed - lengths[:, None] * valuation.rates[:, 2]
        return np.where(links.barred | (np.abs(money) <= _ROUNDING * weighed), 0, money)

    built = np.zeros(0) if states.built is None else states.built.length
    today = transfers(states.part.links, states.case.network.length)
    money = np.vstack([today, transfers(states.part.states, built)]).astype(np.float32)
    return bytes.fromhex(joint_digest(*states.digests.values(), digest(money), digest(gap)))[:12]
