"""Standard output and error that may close or fill up without ending the run."""

from __future__ import annotations

import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from .exit_codes import EXIT_FAILED

# Windows reports a pipe without a reader as an invalid argument.
_READER_LEFT = (errno.EPIPE, errno.EINVAL)


class _Outlet(io.FileIO):
    """Drops all that comes after a write has failed."""

    failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        if self.failure is None:
            try:
                return super().write(data)
            except OSError as error:
                self.failure = error
        return len(data)


@contextmanager
def surviving_lost_output() -> Iterator[None]:
    """Lets the block write its files, and fails only then if the printed result was lost.

    A reader that has seen enough, such as `head`, is no failure.
    """
    with _guarded("stderr"):
        outlet = None
        try:
            with _guarded("stdout") as outlet:
                yield
        finally:
            failure = outlet.failure if outlet else None
            is_lost = failure is not None and failure.errno not in _READER_LEFT
            if failure and is_lost:
                click.echo(f"Error: cannot print the result: {failure.strerror}", err=True)
        if is_lost:
            raise click.exceptions.Exit(EXIT_FAILED)


@contextmanager
def _guarded(name: str) -> Iterator[_Outlet | None]:
    stream = getattr(sys, name)
    if isinstance(stream, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the result.
        stream.reconfigure(errors="backslashreplace")
    if stream is None or stream is not getattr(sys, f"__{name}__") or stream.isatty():
        yield None
        return
    outlet = _Outlet(stream.fileno(), "w", closefd=False)
    guarded = io.TextIOWrapper(
        io.BufferedWriter(outlet), stream.encoding, stream.errors, line_buffering=True
    )
    setattr(sys, name, guarded)
    try:
        yield outlet
    finally:
        guarded.flush()
        setattr(sys, name, stream)
