"""A checkpoint in use, which other runs and other programs may have open too.

Only SQLite ever opens the file. On POSIX, closing any other handle of it would drop the locks of
all of this process's connections.
"""

from __future__ import annotations

import os
import sqlite3
import warnings
from collections.abc import Iterable
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

from ...errors import CheckpointWriteError, InputError, RoadwrightWarning
from ...support.atomic_files import remove_abandoned
from . import tables
from .tables import Row
from .waiting import Waiting

# Long enough for another run's commit, and short enough for Ctrl-C, which SQLite does not heed.
_LOCK_MILLISECONDS = 250
_OPENING_TRIES = 40

_LOCKED = "is locked by another program"
# By SQLite's message, since Python 3.10 does not give its error codes. Others mean damage.
_COMPLAINTS = {
    "database is locked": _LOCKED,
    "database or disk is full": "has no room to grow: is the disk full?",
    "disk I/O error": "met a disk error: is the disk full or failing, or a size limit reached?",
    "attempt to write a readonly database": "is read-only, or lies in a read-only folder",
    "unable to open database file": "cannot be opened: may you write to it, and to its folder?",
}


class CheckpointFile:
    """Opens or creates the file. One that cannot be used is refused before any write."""

    def __init__(self, path: Path, fingerprint: dict[str, str]) -> None:
        self.path = path.absolute()
        self.evaluations: dict[bytes, float] = {}
        self.relaxations: dict[bytes, bytes] = {}
        self.outcomes: dict[tuple[bytes, str], bytes] = {}
        try:
            self._open(Path(os.path.realpath(path)), fingerprint)
        except OSError as error:
            reason = error.strerror or error
            raise InputError(f"{path}: cannot be opened as a checkpoint: {reason}") from None
        except (sqlite3.Error, tables.Unusable, UnicodeDecodeError) as error:
            complaint = _complaint(error)
            advice = "close that program, or name" if complaint == _LOCKED else "name"
            raise InputError(
                f"{path} {_sentence(complaint)} It is left untouched: {advice} another file"
            ) from None

    def append(self, table: str, rows: Iterable[tuple[Any, float | bytes]]) -> None:
        """Writes all of the rows or none. While the file is locked, they go beside it."""
        new = [(table, key, value) for key, value in rows]
        if not new:
            return
        try:
            # Once rows wait, the lock is known to be a long one, and must not slow the search.
            if not self._store(new, patient=not self._waiting):
                self._waiting.add(new)
        except (sqlite3.Error, tables.Unusable) as error:
            message = f"cannot write to the checkpoint: {self.path} {_sentence(_complaint(error))}"
            if str(error) in _COMPLAINTS:
                message += " What it held is safe, and a rerun goes on from there"
            raise CheckpointWriteError(message) from None
        except (InputError, OSError) as error:
            raise CheckpointWriteError(f"cannot write to the checkpoint: {error}") from None

    def close(self) -> None:
        with closing(self._database):
            try:
                if not self._waiting or self._store([], patient=True):
                    return
                complaint = _LOCKED
            except (sqlite3.Error, tables.Unusable, OSError) as error:
                complaint = _complaint(error)
        warnings.warn(
            f"{self.path} {_sentence(complaint)} Its newest rows are safe in the files "
            f"{self.path.name}-waiting-* beside it, and the next run moves them in",
            RoadwrightWarning,
            stacklevel=2,
        )

    def _open(self, path: Path, fingerprint: dict[str, str]) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            _check_is_ours(path)
        self._waiting = Waiting(path, fingerprint)
        self._database = sqlite3.connect(
            path, timeout=_LOCK_MILLISECONDS / 1000, isolation_level=None
        )
        try:
            self._identity = path.stat()
            for tries_left in reversed(range(_OPENING_TRIES)):
                try:
                    self._create_if_empty(fingerprint)
                    self._load(fingerprint)
                    break
                except sqlite3.Error as error:
                    if _complaint(error) != _LOCKED or not tries_left:
                        raise
        except BaseException:
            self._database.close()
            raise
        remove_abandoned(path.parent)

    def _create_if_empty(self, fingerprint: dict[str, str]) -> None:
        """In place and under SQLite's lock, so that runs that start together share one file.

        Finding the file empty, SQLite also discards any journal of one that was deleted.
        """
        if self._database.execute("PRAGMA page_count").fetchall() != [(0,)]:
            return
        with tables.writing(self._database):
            if not self._database.execute("SELECT 1 FROM sqlite_master").fetchall():
                self._waiting.gather()
                self._waiting.clear()
                tables.create(self._database, fingerprint)

    def _load(self, fingerprint: dict[str, str]) -> None:
        # The waiting rows come first, lest another run move them in between the two reads.
        self._waiting.gather()
        stored = tables.read(self._database, fingerprint)
        for table, key, value in chain(self._waiting.rows(), stored):
            getattr(self, table)[key] = value

    def _store(self, rows: list[Row], *, patient: bool) -> bool:
        """Commits the rows and all that wait, unless the file is locked."""
        # SQLite would take the journal of a new file of this name for the old one's, and use it up.
        if not (self.path.exists() and os.path.samestat(self.path.stat(), self._identity)):
            raise tables.Unusable("was deleted, moved or replaced while in use")
        self._database.execute(f"PRAGMA busy_timeout = {_LOCK_MILLISECONDS if patient else 0}")
        try:
            with tables.writing(self._database):
                tables.insert(self._database, chain(self._waiting.rows(), rows))
        except sqlite3.Error as error:
            if _complaint(error) == _LOCKED:
                return False
            raise
        self._waiting.clear()
        return True


def _check_is_ours(path: Path) -> None:
    """Comes before the true opening, in which SQLite may repair a file that is not ours."""
    if not path.is_file():
        raise OSError("it is a folder" if path.is_dir() else "it is not a regular file")
    if path.stat().st_size:
        with closing(tables.connect_untouched(path)) as database:
            # Lets SQLite read the header of a file that a commit has yet to bring to full length.
            database.execute("PRAGMA writable_schema = ON")
            tables.check_header(database)


def _complaint(error: Exception) -> str:
    if isinstance(error, tables.Unusable):
        return str(error)
    if isinstance(error, OSError):
        return f"cannot be reached ({error.strerror})"
    if str(error) == "file is not a database":
        return tables.NOT_OURS
    return _COMPLAINTS.get(str(error), f"is damaged ({error})")


def _sentence(complaint: str) -> str:
    return complaint if complaint.endswith("?") else f"{complaint}."
