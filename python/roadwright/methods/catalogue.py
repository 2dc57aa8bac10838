"""The methods by name."""

from __future__ import annotations

from .._validate import one_of
from .auto import Auto
from .base import Method
from .descent import Descent
from .enumeration import Enumerate

METHODS: dict[str, Method] = {
    "auto": Auto(),
    "enumerate": Enumerate(),
    "descent": Descent(),
}


def resolve(method: str | Method) -> tuple[str, Method]:
    """A method and its name. One with parameters of its own is named after its class's first."""
    if not isinstance(method, Method):
        return method, METHODS[one_of("method", method, METHODS)]
    names = [name for name, listed in METHODS.items() if listed == method]
    names += [name for name, listed in METHODS.items() if type(listed) is type(method)]
    return (*names, type(method).__name__)[0], method
