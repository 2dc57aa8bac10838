"""Files that appear whole or not at all, and the scratch folders that they are written in.

A scratch folder holds a lock file beside its files. The system frees the lock when the writer
dies, which is how a later writer tells an abandoned folder from one in use.
"""

from __future__ import annotations

import itertools
import os
import platform
import re
import shutil
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ..errors import InputError

if sys.platform != "win32":
    import fcntl

FilePath = str | os.PathLike[str]

# Eight digits stand for the machine, and eight are random.
_SCRATCH_NAME = re.compile(r"\.writing-[0-9a-f]{16}")
_LOCK, _FILES = "roadwright.lock", "files"
# Some network drives keep locks to each machine, so another's folder must also be this old.
_FOREIGN_SECONDS = 24 * 3600
_FOLDER_LOCK = ".roadwright.lock"


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A scratch file to write, which takes the place of `path` if the block ends without error."""
    target = Path(path)
    try:
        with scratch_folder(target.parent) as folder:
            scratch = folder / f"draft{target.suffix}"
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"{target}: cannot write the file: {error.strerror or error}") from None


def write_bytes(path: FilePath, data: bytes) -> Path:
    with replacing(path) as scratch:
        scratch.write_bytes(data)
    return Path(path)


def write_text(path: FilePath, text: str) -> Path:
    return write_bytes(path, text.encode("utf-8"))


def move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """Moves each file to a place that is free. If one move fails, the others are taken back."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                with suppress(OSError):
                    target.replace(source)
        raise


def keep_beside(folder: Path, name: Path) -> Path:
    """Renames a folder to `name`, with a number after it if that is taken."""
    for number in itertools.count(1):
        target = name if number == 1 else name.with_name(f"{name.name}-{number}")
        if not os.path.lexists(target):
            try:
                return folder.rename(target)
            except OSError:
                if not os.path.lexists(target):
                    raise
    raise AssertionError("the numbers do not end")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Waits until no other run holds the folder, and holds it for the block."""
    path = folder / _FOLDER_LOCK
    if sys.platform == "win32":
        # The system deletes this file when its holder closes it or dies.
        for attempts_left in reversed(range(1200)):
            try:
                handle = os.open(path, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
                break
            except (FileExistsError, PermissionError):
                if not attempts_left:
                    raise
                time.sleep(0.05)
        try:
            yield
        finally:
            os.close(handle)
    else:
        while True:
            with path.open("ab") as lock:
                with suppress(OSError):  # Some drives have no locks.
                    fcntl.flock(lock, fcntl.LOCK_EX)
                # The last holder deletes the file, and a lock on a deleted file keeps nobody out.
                try:
                    if not os.path.samestat(os.fstat(lock.fileno()), path.stat()):
                        continue
                except FileNotFoundError:
                    continue
                try:
                    yield
                finally:
                    path.unlink(missing_ok=True)
                return


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """An empty folder under `parent`, which is removed when the block ends."""
    parent.mkdir(parents=True, exist_ok=True)
    remove_abandoned(parent)
    while True:
        folder = parent / (_machine_prefix() + os.urandom(4).hex())
        folder.mkdir()
        try:
            # Until it is locked, another writer may take the folder for abandoned.
            if (lock := _claim(folder)) is not None:
                with lock:
                    (folder / _FILES).mkdir()
                    yield folder / _FILES
                return
        finally:
            with suppress(OSError):
                _empty(folder)
                folder.rmdir()


def remove_abandoned(parent: Path) -> None:
    """Removes the scratch folders of writers that were killed, as far as it is allowed to."""
    with suppress(OSError):
        for name in filter(_SCRATCH_NAME.fullmatch, os.listdir(parent)):
            with suppress(OSError):
                _remove_if_abandoned(parent / name)


def _machine_prefix() -> str:
    return f".writing-{zlib.crc32(os.fsencode(platform.node())):08x}"


def _claim(folder: Path) -> IO[bytes] | None:
    """The held lock of a new folder, or `None` if the folder is being removed."""
    try:
        lock = (folder / _LOCK).open("xb")
    except FileNotFoundError:
        if folder.exists():
            raise
        return None
    # Where the drive has no locks, nobody else can take this one either.
    with suppress(OSError):
        if sys.platform != "win32":
            fcntl.flock(lock, fcntl.LOCK_EX)
    if (folder / _LOCK).exists():
        return lock
    lock.close()
    return None


def _remove_if_abandoned(folder: Path) -> None:
    """Raises `OSError` if it is in use, or holds files but no lock and so is not ours."""
    is_old = time.time() - folder.stat().st_mtime > _FOREIGN_SECONDS
    if folder.is_symlink() or not (is_old or folder.name.startswith(_machine_prefix())):
        return
    if (folder / _LOCK).exists():
        if sys.platform == "win32":
            # There the lock is that an open file cannot be deleted.
            (folder / _LOCK).unlink()
            shutil.rmtree(folder / _FILES, ignore_errors=True)
        else:
            with (folder / _LOCK).open("rb+") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _empty(folder)
    folder.rmdir()


def _empty(folder: Path) -> None:
    """The lock goes last, so that a folder that is left half removed is still known as ours."""
    with suppress(FileNotFoundError):
        shutil.rmtree(folder / _FILES)
    (folder / _LOCK).unlink(missing_ok=True)
