"""How readers tell of what they find."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from ..errors import InputWarning

# Oddities that change no result are logged at level INFO, where `roadwright check` collects them.
remarks = logging.getLogger("roadwright.io")
conventions = logging.getLogger("roadwright.conventions")


@dataclass
class Heading:
    """A column of a file, and what it was read as: `None` if it was not read.

    Attributes:
        may_matter: Whether it could change a result, though it is not read. A warning says so.
    """

    file: str
    heading: str
    meaning: str | None
    is_filled: bool
    may_matter: bool = False

    @property
    def account(self) -> str:
        if not self.is_filled:
            return "empty"
        return self.meaning or ("not read, and may matter" if self.may_matter else "not read")


@dataclass
class Journal:
    """What was read, and on what assumptions."""

    files: list[Path] = field(default_factory=list)
    headings: list[Heading] = field(default_factory=list)
    conventions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    given: list[Path] = field(default_factory=list)

    def columns(self) -> list[Heading]:
        """Each once. One that is read at any time counts as read."""
        found: dict[tuple[str, str], Heading] = {}
        for entry in self.headings:
            if entry.meaning or (entry.file, entry.heading) not in found:
                found[entry.file, entry.heading] = entry
        return list(found.values())


_JOURNALS: ContextVar[tuple[Journal, ...]] = ContextVar("journals", default=())


@contextmanager
def keeping_journal(*, alone: bool = False) -> Iterator[Journal]:
    """Notes what the block reads. With `alone`, no outer journal hears of it."""
    journal = Journal()
    token = _JOURNALS.set((journal,) if alone else (*_JOURNALS.get(), journal))
    try:
        yield journal
    finally:
        _JOURNALS.reset(token)


def journals() -> tuple[Journal, ...]:
    return _JOURNALS.get()


def note_given(paths: Iterable[Path]) -> None:
    """Of files that the user names, before they are read: no reader is to call them unused."""
    for journal, path in product(journals(), paths):
        journal.given.append(path)


def was_given(path: Path) -> bool:
    given = (other for journal in journals() for other in journal.given)
    return os.path.abspath(path).lower() in (os.path.abspath(other).lower() for other in given)


def warn(message: str) -> None:
    for journal in journals():
        journal.warnings.append(message)
    warnings.warn(message, InputWarning, stacklevel=2)


def assume(convention: str) -> None:
    """Tells which producer's rules a file is read by."""
    if not any(convention in journal.conventions for journal in journals()):
        conventions.info(convention)
    for journal in journals():
        if convention not in journal.conventions:
            journal.conventions.append(convention)


def option(keyword: str, value: str) -> str:
    """A reader's option as it is spelled on the command line and in Python."""
    return f'--{keyword.replace("_", "-")} {value} (in Python, {keyword}="{value}")'


def quoted(cell: str) -> str:
    if not cell:
        return "an empty cell"
    return repr(cell if len(cell) <= 40 else cell[:40] + "...")


@contextmanager
def listening(logger: logging.Logger, hear: Callable[[str], object]) -> Iterator[None]:
    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            hear(record.getMessage())

    listener, level = Listener(), logger.level
    logger.addHandler(listener)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(listener)
        logger.setLevel(level)


@contextmanager
def unheard(logger: logging.Logger) -> Iterator[None]:
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def and_more(count: int, words: str = "and") -> str:
    """What follows the first of so many: nothing, if it is the only one."""
    return f" {words} {count - 1:,} more" if count > 1 else ""
