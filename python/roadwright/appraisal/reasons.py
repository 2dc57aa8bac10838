"""One true sentence for each candidate: the rule or the figures that put it in or keep it out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..support.text import amount

_MOST_STAGES_TOLD = 3
_MOST_NAMES = 4
_IF_PAID = " if paid for in"
_NO_TIME = "There was no time to appraise it."


class Obstacle(NamedTuple):
    """A rule that a change to a plan would break.

    Attributes:
        clause: Says so. In that of a budget or a limit, `{}` stands for the `excess`.
        rule: A limit's own words.
    """

    kind: Literal["budget", "limit", "tie"]
    clause: str
    excess: float = math.nan
    rule: str = ""


@dataclass(frozen=True)
class Offer:
    """The plan with a project added in one stage, or moved to it.

    Attributes:
        year: `None` where there are no stages.
        gain: Over the plan, of the whole change: with what the project requires, and without its
            rivals. NaN if it is not known.
        earlier: The requirements that the plan must pay for sooner, each with its new year.
    """

    year: int | None
    gain: float
    obstacles: Sequence[Obstacle]
    earlier: Sequence[tuple[str, int]] = ()
    option: int = 1


@dataclass(frozen=True)
class Voice:
    """How gains are told: as money, or with `hours` as so many vehicle-hours for each unit.

    Attributes:
        error: A gain up to this may be the solver's own, and so is none.
    """

    currency: str
    error: float
    hours: float | None = None

    def money(self, value: float) -> str:
        if self.currency and not self.currency[-1].isalpha():
            return self.currency + amount(value)
        return f"{amount(value)} {self.currency}".rstrip()

    def size(self, gain: float) -> str:
        value = float(f"{abs(gain) * (self.hours or 1):.3g}")
        return self.money(value) if self.hours is None else f"{amount(value)} vehicle-hours"

    def does(self, gain: float, *, would: bool) -> str:
        """Such as "would add 300", or "loses 20"."""
        up, down = ("add", "lose") if self.hours is None else ("save", "lose")
        if math.isinf(gain):
            verb, rest = ("give", "all trips a route")
            if gain < 0:
                verb, rest = "leave", "some trips without a route"
        elif abs(gain) > self.error:
            verb, rest = up if gain > 0 else down, self.size(gain)
        else:
            verb, rest = up, "nothing"
            if gain:
                rest += f" beyond the solver's error of {self.size(self.error)}"
        return f"would {verb} {rest}" if would else f"{verb}s {rest}"

    def obstacles(self, obstacles: Sequence[Obstacle]) -> str:
        excesses = {"budget": self.money, "limit": amount}
        return ", and ".join(
            one.clause.replace("{}", excesses[one.kind](one.excess), 1)
            if one.kind in excesses
            else one.clause
            for one in obstacles
        )


def why_out(
    voice: Voice,
    offers: Sequence[Offer],
    *,
    rivals: Sequence[str],
    missing: Sequence[str],
    has_stages: bool,
) -> str:
    """For a project that may be built. The plan has its `rivals`, and lacks the `missing`.
    `has_stages` says whether the problem has several."""
    terms = [f"in place of the rival {in_words(rivals)}"] * (len(rivals) == 1)
    terms += [f"in place of the rivals {in_words(rivals)}"] * (len(rivals) > 1)
    terms += [f"together with {in_words(missing)}, which it requires"] * bool(missing)
    subject = _capital(f"{' and '.join(terms)}, it") if terms else "It"
    best_first = sorted((o for o in offers if not math.isnan(o.gain)), key=lambda o: -o.gain)
    paying = [offer for offer in best_first if offer.gain > voice.error]
    for offer in paying:
        if not offer.obstacles:
            return f"{subject} {_would(voice, offer)}, and no rule keeps it out."
    if len(best_first) < len(offers):
        return _NO_TIME
    if not paying:
        only = " in the one stage that it may take," if has_stages else _IF_PAID
        best = " even in its best stage," if len(offers) > 1 else only
        return f"{subject} {_would(voice, best_first[0], best)}."
    told = sorted(paying[:_MOST_STAGES_TOLD], key=lambda offer: offer.year or 0)
    clauses = [f"{_would(voice, offer)}, but {voice.obstacles(offer.obstacles)}" for offer in told]
    if untold := len(paying) - len(told):
        clauses.append(
            f"is kept out by such rules in {untold} more {_stages(untold)} in which it pays"
        )
    if others := best_first[len(paying) :]:
        best = " even in the best other stage," if len(others) > 1 else _IF_PAID
        clauses.append(_would(voice, others[0], best))
    return f"{subject} {'; it '.join(clauses)}."


def why_in(
    voice: Voice,
    year: int | None,
    gain: float,
    moves: Sequence[Offer],
    *,
    duty: str,
    dependants: Sequence[str],
    without: Sequence[Obstacle],
) -> str:
    """For a project of the plan.

    Args:
        gain: Given the rest of the plan.
        duty: Such as "is committed", if a rule of its own puts it in.
        without: The rules that leaving it out would break.
    """
    limits = [one for one in without if one.kind == "limit"]
    rule = f"it {duty}" if duty else ""
    if dependants and not rule:
        rule = f"{in_words(dependants)} require{'s' * (len(dependants) == 1)} it"
    if limits and not rule:
        rule = f"without it {voice.obstacles(limits)}"
    if math.isnan(gain):
        return _capital(f"{rule}.") if rule else _NO_TIME
    text = f"Given the rest, it {voice.does(gain, would=False)}" + f" when paid for in {year}" * (
        year is not None
    )
    if gain > voice.error:
        text += f", and {rule}" * bool(rule)
    else:
        text += f", but {rule}" if rule else ", and no rule calls for it"
    better = [offer for offer in moves if offer.gain > voice.error and offer.gain < math.inf]
    if better:
        move = max(better, key=lambda offer: (not offer.obstacles, offer.gain))
        hindrance = "and no rule is in the way"
        if move.obstacles:
            hindrance = f"but {voice.obstacles(move.obstacles)}"
        text += f"; moving it to {move.year}{_with_earlier(move)} would add "
        text += f"{voice.size(move.gain)} more, {hindrance}"
    return f"{text}."


def in_words(names: Sequence[str]) -> str:
    """Such as "A, B and C"."""
    listed = list(names)
    if len(listed) > _MOST_NAMES:
        listed[_MOST_NAMES - 1 :] = [f"{len(listed) - _MOST_NAMES + 1:,} more"]
    return " and ".join(filter(None, (", ".join(listed[:-1]), *listed[-1:])))


def _would(voice: Voice, offer: Offer, before_year: str = _IF_PAID) -> str:
    when = "" if offer.year is None else f"{before_year} {offer.year}"
    return voice.does(offer.gain, would=True) + when + _with_earlier(offer)


def _with_earlier(offer: Offer) -> str:
    moves = [f"its requirement {name} moved to {year}" for name, year in offer.earlier]
    return f" with {in_words(moves)}" if moves else ""


def _stages(count: int) -> str:
    return "stage" if count == 1 else "stages"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
