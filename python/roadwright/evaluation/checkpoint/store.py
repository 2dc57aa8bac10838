"""What a search reads from its checkpoint and adds to it."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...support.arrays import Designs, Flags, Floats, Indices
from ..evaluator import Evaluated
from .file import CheckpointFile

# Moves can better the best design thousands of times a second, far faster than a disk commits.
_BEST_INTERVAL = 0.5


class Checkpoint:
    def __init__(self, path: Path, problem: Evaluated) -> None:
        self._file = CheckpointFile(path, _fingerprint(problem))
        self._saved_at = -math.inf
        self._derive: Callable[[Designs], Floats] | None = None
        self._designs: Callable[[], Designs] | None = None

    def derive_objectives(
        self, derive: Callable[[Designs], Floats], designs: Callable[[], Designs] | None = None
    ) -> None:
        """For objectives that follow from the stored outcomes. They are worked out when recalled,
        and never stored. `designs` lists those that have one, if that can be done."""
        self._derive, self._designs = derive, designs

    def recall(self, designs: Designs) -> Floats:
        """The stored objectives, and NaN where there is none."""
        values = np.full(len(designs), math.nan) if self._derive is None else self._derive(designs)
        if stored := self._file.evaluations:
            pairs = zip(designs, values.tolist(), strict=True)
            return np.array([stored.get(design.tobytes(), value) for design, value in pairs])
        return values

    def save(self, designs: Designs, values: Floats) -> None:
        """Stores the values that are finished and new."""
        if self._derive is not None:
            return
        stored, finished = self._file.evaluations, np.flatnonzero(~np.isnan(values))
        rows = ((designs[row].tobytes(), float(values[row])) for row in finished)
        new = {key: value for key, value in rows if key not in stored}
        self._file.append("evaluations", new.items())
        stored.update(new)

    def save_now_and_then(self, design: Designs, value: float) -> None:
        if time.perf_counter() >= self._saved_at + _BEST_INTERVAL and math.isfinite(value):
            self.save(design[None], np.array([value]))
            self._saved_at = time.perf_counter()

    def best(
        self, allows: Callable[[Designs], Flags], below: float
    ) -> tuple[Designs, float] | None:
        """The best allowed design in the file, if it lies below a value."""
        better = [(value, key) for key, value in self._file.evaluations.items() if value < below]
        dtype = np.dtype(np.uint8)
        if self._derive and self._designs and len(listed := self._designs()):
            values, dtype = self._derive(listed), listed.dtype
            better += [
                (float(values[r]), listed[r].tobytes()) for r in np.flatnonzero(values < below)
            ]
        better.sort()
        for first in range(0, len(better), 1024):
            objectives, keys = zip(*better[first : first + 1024], strict=True)
            designs = np.frombuffer(b"".join(keys), dtype).reshape(
                len(keys), len(keys[0]) // dtype.itemsize
            )
            for row in np.flatnonzero(allows(designs)):
                return designs[row], objectives[row]
        return None

    def relaxations(self, questions: list[bytes], solve: Callable[[Indices], Floats]) -> Floats:
        """A row of numbers for each question. `solve` gives those that are not stored."""
        stored = self._file.relaxations
        missing = np.flatnonzero([question not in stored for question in questions])
        answers = solve(missing).astype("<f8")
        new = {
            questions[row]: answer.tobytes() for row, answer in zip(missing, answers, strict=True)
        }
        self._file.append("relaxations", new.items())
        stored.update(new)
        cells = np.frombuffer(b"".join(stored[question] for question in questions), dtype="<f8")
        return cells.reshape(len(questions), answers.shape[1]).astype(np.float64)

    def answers(self) -> dict[bytes, Floats]:
        """Every stored row of numbers, by its question."""
        stored = self._file.relaxations
        return {question: np.frombuffer(answer, "<f8") for question, answer in stored.items()}

    def outcomes(self, tag: bytes) -> dict[str, tuple[list[bytes], Floats]]:
        """Those of one period and year. By name: the designs, and a row of numbers for each."""
        found: dict[str, dict[bytes, bytes]] = {}
        for (question, name), value in self._file.outcomes.items():
            if question.startswith(tag):
                found.setdefault(name, {})[question[len(tag) :]] = value
        return {
            name: (list(rows), np.array([np.frombuffer(value, "<f8") for value in rows.values()]))
            for name, rows in found.items()
        }

    def save_outcomes(self, tag: bytes, keys: Sequence[bytes], found: Mapping[str, Floats]) -> None:
        stored = self._file.outcomes
        new = {
            (tag + key, name): row.tobytes()
            for name, values in found.items()
            for key, row in zip(keys, values.astype("<f8"), strict=True)
            if (tag + key, name) not in stored
        }
        self._file.append("outcomes", new.items())
        stored.update(new)

    def close(self) -> None:
        # It would keep an evaluator, and so all its routes, until the next garbage collection.
        self._derive = self._designs = None
        self._file.close()


@contextmanager
def opened(path: str | os.PathLike[str] | None, problem: Evaluated) -> Iterator[Checkpoint | None]:
    if path is None:
        yield None
        return
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"checkpoint must be the path of a file, not {path!r}")
    checkpoint = Checkpoint(Path(path).absolute(), problem)
    try:
        yield checkpoint
    finally:
        checkpoint.close()


def _fingerprint(problem: Evaluated) -> dict[str, str]:
    parts = problem.fingerprint()
    if not isinstance(parts, dict) or not all(
        isinstance(t, str) for t in (*parts, *parts.values())
    ):
        raise InputError(f"a fingerprint must be a dict of texts by name, not {parts!r}")
    return parts
