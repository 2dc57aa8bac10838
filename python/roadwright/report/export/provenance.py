"""Where a result came from: the command, its options, and the files that were read."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Provenance:
    """Attributes:
    options: By flag or argument: what the user gave.
    hashes: By file: its SHA-256 from before the solve, during which it may have been edited.
    """

    command: str = ""
    options: dict[str, str] = field(default_factory=dict)
    hashes: dict[Path, str] = field(default_factory=dict)

    def note_files(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if path not in self.hashes:
                self.hashes[path] = _hash(path)


_CURRENT: ContextVar[Provenance | None] = ContextVar("provenance", default=None)


@contextmanager
def telling(provenance: Provenance) -> Iterator[None]:
    """A report that is written in the block says this of itself."""
    token = _CURRENT.set(provenance)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def current() -> Provenance:
    return _CURRENT.get() or Provenance()


def _hash(path: Path) -> str:
    hashed = hashlib.sha256()
    try:
        # Opening a pipe again would wait for ever.
        if not path.is_file():
            return "not a file that can be read again"
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                hashed.update(block)
    except OSError as error:
        return f"cannot be read again: {error.strerror}"
    return hashed.hexdigest()
