"""The search methods. Pass one to `solve`, or its name for the default parameters."""

from .auto import Auto
from .base import Method
from .descent import Descent
from .enumeration import Enumerate

__all__ = [
    "Auto",
    "Descent",
    "Enumerate",
    "Method",
]
