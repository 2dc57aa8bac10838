"""The format of a checkpoint, as docs/long-runs.md describes it."""

from __future__ import annotations

import os
import sqlite3
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any
from urllib.parse import quote

FORMAT_VERSION = 2
_APPLICATION_ID = int.from_bytes(b"RdWr", "big")
# What version 2 adds. A file of version 1 gains it with its first outcome.
_UPGRADE = (
    f"PRAGMA user_version = {FORMAT_VERSION}",
    """CREATE TABLE IF NOT EXISTS outcomes (
        question BLOB, name TEXT, value BLOB NOT NULL, checksum INTEGER NOT NULL,
        PRIMARY KEY (question, name)
    ) WITHOUT ROWID""",
)
_SCHEMA = (
    *_UPGRADE,
    f"PRAGMA application_id = {_APPLICATION_ID}",
    "CREATE TABLE fingerprint (part TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE evaluations (
        design BLOB PRIMARY KEY, objective REAL NOT NULL, checksum INTEGER NOT NULL
    ) WITHOUT ROWID""",
    """CREATE TABLE relaxations (
        question BLOB PRIMARY KEY, answer BLOB NOT NULL, checksum INTEGER NOT NULL
    ) WITHOUT ROWID""",
)
_VALUE_TYPES = {"evaluations": float, "relaxations": bytes, "outcomes": bytes}
NOT_OURS = "is not a Roadwright checkpoint, or is damaged"

# The table, the key and the value. The key of an outcome is its question and its name.
Row = tuple[str, Any, Any]


class Unusable(Exception):
    """A file is no checkpoint of this problem. The text goes on from the file's name."""


def connect_untouched(path: Path) -> sqlite3.Connection:
    """Reads a file as it lies, with no lock, and with no repair from a journal."""
    return sqlite3.connect(
        f"file:{quote(os.fsencode(path), safe='')}?mode=ro&immutable=1", uri=True
    )


@contextmanager
def writing(database: sqlite3.Connection) -> Iterator[None]:
    """A transaction. If the file is locked, it fails before any work is done."""
    try:
        database.execute("BEGIN EXCLUSIVE")
        yield
        database.commit()
    finally:
        database.rollback()


def create(database: sqlite3.Connection, fingerprint: dict[str, str]) -> None:
    for statement in _SCHEMA:
        database.execute(statement)
    database.executemany("INSERT INTO fingerprint VALUES (?, ?)", fingerprint.items())


def check_header(database: sqlite3.Connection) -> int:
    """Returns the format version."""
    (application,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if application != _APPLICATION_ID or version < 1:
        raise Unusable(NOT_OURS)
    if version > FORMAT_VERSION:
        raise Unusable(
            f"has the newer format version {version}, and this Roadwright reads up to "
            f"{FORMAT_VERSION}"
        )
    return int(version)


def read(database: sqlite3.Connection, fingerprint: dict[str, str]) -> Iterator[Row]:
    """Every row, once the file is known to be sound and of this problem."""
    version = check_header(database)
    if database.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
        raise Unusable("is damaged")
    stored = dict(database.execute("SELECT part, value FROM fingerprint"))
    if stored.keys() != fingerprint.keys():
        raise Unusable("is damaged (its fingerprint is not whole)")
    if other := [part for part, value in fingerprint.items() if stored[part] != value]:
        raise Unusable(f"belongs to another problem (other {' and '.join(other)})")
    for table, kind in _VALUE_TYPES.items():
        if table == "outcomes" and version < 2:
            continue
        types = (bytes, str, kind) if table == "outcomes" else (bytes, kind)
        # Fetched at once, so that writers are not kept waiting while the rows are checked.
        for *cells, checksum in database.execute(f"SELECT * FROM {table}").fetchall():
            if tuple(map(type, cells)) != types or checksum != _checksum(*cells):
                raise Unusable(f"is damaged (a row of its {table} fails its checksum)")
            yield table, tuple(cells[:2]) if table == "outcomes" else cells[0], cells[-1]


def insert(database: sqlite3.Connection, rows: Iterable[Row]) -> None:
    for table, run in groupby(rows, key=itemgetter(0)):
        is_named = table == "outcomes"
        if is_named and check_header(database) < FORMAT_VERSION:
            for statement in _UPGRADE:
                database.execute(statement)
        listed = ((*key, value) if is_named else (key, value) for _, key, value in run)
        database.executemany(
            f"INSERT OR IGNORE INTO {table} VALUES (?, ?, ?{', ?' * is_named})",
            ((*cells, _checksum(*cells)) for cells in listed),
        )


def _checksum(*cells: bytes | str | float) -> int:
    checksum = 0
    for cell in cells:
        if not isinstance(cell, bytes):
            cell = cell.encode() if isinstance(cell, str) else struct.pack("<d", cell + 0.0)
        checksum = zlib.crc32(cell, checksum)
    return checksum
