"""Work spread over a Dask cluster. Dask itself is imported only when there is one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...support.extras import import_extra
from ..evaluator import Evaluated

if TYPE_CHECKING:
    from .dispatch import Cluster

_CONNECT_SECONDS = 10


@contextmanager
def spread(executor: Any, problem: Evaluated) -> Iterator[Cluster | None]:
    """The executor's workers, which hold the problem until the block ends."""
    if executor is None:
        yield None
        return
    if not isinstance(executor, _dask().Client) or executor.asynchronous:
        raise InputError(f"executor must be a blocking Dask Client, not {type(executor).__name__}")
    if executor.status != "running":
        raise InputError(f"executor must be a running Dask Client, but it is {executor.status}")
    from .dispatch import Cluster

    cluster = Cluster(executor, problem)
    try:
        yield cluster
    finally:
        cluster.close()


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A client of the scheduler at an address, or `None` for no address."""
    if address is None:
        yield None
        return
    dask = _dask()
    if not address.strip():
        raise InputError("the scheduler's address is empty")
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client


def _dask() -> Any:
    return import_extra("distributed", "cluster", "A cluster")
