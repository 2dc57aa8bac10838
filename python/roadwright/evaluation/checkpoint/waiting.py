"""Rows that wait on disk while another program has the checkpoint locked.

They lie beside it in small checkpoints that never change once written. So they need no lock, and
any run that has stored a file's rows elsewhere may delete that file.
"""

from __future__ import annotations

import os
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path

from ...support.atomic_files import replacing
from . import tables
from .tables import Row


class Waiting:
    def __init__(self, checkpoint: Path, fingerprint: dict[str, str]) -> None:
        self._folder, self._prefix = checkpoint.parent, f"{checkpoint.name}-waiting-"
        self._fingerprint = fingerprint
        self._files: dict[Path, list[Row]] = {}

    def __bool__(self) -> bool:
        return bool(self._files)

    def rows(self) -> Iterator[Row]:
        for rows in self._files.values():
            yield from rows

    def gather(self) -> None:
        """Takes on the files of other runs, save those that are damaged or of another problem."""
        self._files = {}
        with suppress(OSError):
            pattern = re.compile(re.escape(self._prefix) + "[0-9a-f]{12}")
            for name in filter(pattern.fullmatch, os.listdir(self._folder)):
                path = self._folder / name
                with (
                    suppress(sqlite3.Error, tables.Unusable, ValueError),
                    closing(tables.connect_untouched(path)) as database,
                ):
                    self._files[path] = list(tables.read(database, self._fingerprint))

    def add(self, rows: list[Row]) -> None:
        # Taking in the files that are no larger keeps their number to the logarithm of the rows'.
        merged = []
        for earlier in sorted(self._files, key=lambda path: len(self._files[path])):
            if len(self._files[earlier]) <= len(rows):
                rows = self._files[earlier] + rows
                merged.append(earlier)
        path = self._folder / (self._prefix + os.urandom(6).hex())
        with replacing(path) as draft, closing(sqlite3.connect(draft)) as database:
            # The draft is thrown away if it fails, and `replacing` syncs it if not.
            database.execute("PRAGMA synchronous = OFF")
            with tables.writing(database):
                tables.create(database, self._fingerprint)
                tables.insert(database, rows)
        self._files[path] = rows
        self._delete(merged)

    def clear(self) -> None:
        self._delete(list(self._files))

    def _delete(self, paths: Iterable[Path]) -> None:
        for path in paths:
            del self._files[path]
            # A file that stays does no harm: its rows are ignored when they come again.
            with suppress(OSError):
                path.unlink()
