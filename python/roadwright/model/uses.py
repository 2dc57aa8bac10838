"""Who may use a link: its `allowed_uses`, held against the classes of a model."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

import numpy as np

from ..support.arrays import Flags, Texts
from ..support.messages import journals, warn
from ..support.text import listing
from ..tables.columns import keyword

CAR = "car"
CARS = frozenset(["auto", "autos", "car", "cars", "sov", "drive", "vehicle"])
_MOTORS = frozenset(
    {"truck", "trucks", "trk", "hgv", "lgv", "van", "bus", "transit", "taxi", "motorcycle"}
    | {"hov", "hov2", "hov3"}
)
_NO_MOTORS = frozenset(
    {"walk", "ped", "pedestrian", "foot", "w", "p", "bike", "bicycle", "cycle", "b"}
    | {"rail", "tram", "none", "closed", "path", "train", "subway", "metro", "ferry"}
)
_EVERYONE = frozenset(("all", "motorvehicle"))
_KNOWN = CARS | _MOTORS | _NO_MOTORS | _EVERYONE
# The letters that run together in a cell such as `cpbt`, beside those that classes claim.
_LETTERS = frozenset("abchptw")
_NEGATION = re.compile(r"(?i)(^|[\s,;|])((no|not|non|except|without)[\s:]+|[!~-])\w")


def words_of(cell: str) -> list[str]:
    return [word for word in re.split(r"[,;|\s]", re.sub(r"(?i)motor\s+", "motor", cell)) if word]


class Uses:
    """Matches cells with classes. `claims` gives each class's own name or letter, by its name."""

    def __init__(self, claims: Mapping[str, str]) -> None:
        self._letters = _LETTERS | {use for use in claims.values() if len(use) == 1}
        self._words = {_plain(word) for pair in claims.items() for word in pair}
        # By class: all that it answers to.
        self.aliases: dict[str, set[str]] = {}
        for name, use in claims.items():
            words = {_plain(name), _plain(use)}
            if words & CARS:
                letters = set() if len(use) == 1 else set("acAC")
                words |= (CARS | letters) - self._words
            self.aliases[name] = words

    def named_in(self, cell: str) -> set[str]:
        found: set[str] = set()
        for word in words_of(cell):
            is_word = _plain(word) in _KNOWN or _plain(word) in self._words
            runs_together = len(set(word)) == len(word) and self._letters.issuperset(word)
            found |= set(word) if runs_together and not is_word else {_plain(word)}
        return found - {""}

    def allowed(self, cells: Texts, name: str) -> Flags:
        """By cell: whether it is empty, or names the class."""
        welcome = self.aliases[name] | _EVERYONE
        listed = cells.tolist()
        named = {cell: self.named_in(cell) for cell in set(listed)}
        verdict = {cell: not uses or bool(uses & welcome) for cell, uses in named.items()}
        return np.fromiter(map(verdict.__getitem__, listed), bool, len(listed))

    def verdicts(self, cell: str) -> dict[str, bool]:
        """By class: whether the cell allows it."""
        cells = np.array([cell], dtype=object)
        return {name: bool(self.allowed(cells, name)[0]) for name in self.aliases}

    def unknown(self, cells: Iterable[str]) -> list[str]:
        """The words that are no class's and no common mode's, in cells that shut a class out."""
        claimed = set().union(*self.aliases.values())
        strays: set[str] = set()
        for uses in map(self.named_in, set(cells)):
            if not all(uses & (aliases | _EVERYONE) for aliases in self.aliases.values()):
                strays |= {use for use in uses if len(use) > 1} - claimed - _KNOWN
        return sorted(strays)

    def warn_of_unknown(
        self, cells: Iterable[str], column: str = "allowed_uses", told: Iterable[str] = ()
    ) -> None:
        """Once in a run, although both the reader and the solver look.

        `column` is how the warning names the cells, and `told` are the warnings of their reader.
        """
        classes = "cars" if list(self.aliases) == [CAR] else listing(self.aliases)
        if unknown := self.unknown(cells):
            finding = (
                f" names {listing(unknown)}, taken not to be {classes}. Write auto for cars, or "
                "add the classes that may use those links, each with its name or its use"
            )
            earlier = (*told, *(message for journal in journals() for message in journal.warnings))
            if not any(message.endswith(finding) for message in earlier):
                warn(column + finding)

    def is_claimed(self, word: str) -> bool:
        """Whether a class has that name, or that `use`."""
        return _plain(word) in self._words

    def is_for_motors(self, cell: str) -> bool:
        """Whether any vehicle at all, of these classes or of others, may use the link."""
        uses = self.named_in(cell)
        return not uses or bool(uses - _NO_MOTORS) or bool(uses & self._words)


def _plain(word: str) -> str:
    """Single letters keep their case, as some tools tell `t` from `T`."""
    return word if len(word) == 1 else keyword(word)


def are_words(cells: Iterable[str]) -> bool:
    """Whether a column of modes holds names, as `car` and `subway`, and not runs of letters."""

    def is_word(word: str) -> bool:
        is_spoken = len(word) > 4 and len(re.findall("[aeiouy]", word)) > 1
        return is_spoken or len(set(word)) < len(word) > 3 or (len(word) > 2 and word in _KNOWN)

    words = {word.lower() for cell in cells for word in words_of(cell)}
    return any(map(is_word, words - {"all", "none", "closed"}))


def is_negated(cell: str) -> bool:
    return bool(_NEGATION.search(cell))


CARS_ALONE = Uses({CAR: CAR})
