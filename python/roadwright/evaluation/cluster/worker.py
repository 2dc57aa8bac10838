"""What lives on each worker: the problem, and an evaluator with its warm starts."""

from __future__ import annotations

import pickle
import threading
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import distributed

from ...errors import RoadwrightWarning
from ..evaluator import Evaluated, Evaluator

_Outcome = TypeVar("_Outcome")


class Abandoned(Exception):
    """The client no longer waits for this work."""


class Resident(distributed.WorkerPlugin):
    """The scheduler hands this to every worker once, also to those that join later."""

    def __init__(self, problem: Evaluated) -> None:
        # As Dask does, so that a class from a script or notebook travels with its code.
        self._pickled = distributed.protocol.pickle.dumps(problem)  # type: ignore[no-untyped-call]

    def setup(self, worker: Any) -> None:
        self.threads: int = worker.state.nthreads
        self._lock = threading.Lock()
        self._abandoned = False

    def teardown(self, worker: Any) -> None:
        self._abandoned = True

    def check(self, *_: object) -> None:
        """Called now and then during work, to end it when the client has left."""
        if self._abandoned:
            raise Abandoned

    def perform(self, work: Callable[[Resident], _Outcome]) -> tuple[_Outcome, list[Warning]]:
        """The outcome and its warnings. Tasks run in turn, as each uses all the threads."""
        with self._lock:
            self.check()
            self._unpack()
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", RoadwrightWarning)
                outcome = work(self)
        raised = (one.message for one in caught)
        return outcome, [one for one in raised if isinstance(one, RoadwrightWarning)]

    def _unpack(self) -> None:
        # With the first task, since `setup` would hold up the worker's event loop.
        if self._pickled:
            self.problem: Any = pickle.loads(self._pickled)
            self.evaluator: Evaluator = self.problem.new_evaluator()
            self._pickled = b""


def on_worker(name: str, work: Callable[[Resident], _Outcome]) -> tuple[_Outcome, list[Warning]]:
    resident = distributed.get_worker().plugins.get(name)
    if not isinstance(resident, Resident):
        raise Abandoned
    return resident.perform(work)
