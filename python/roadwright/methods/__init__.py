"""The search methods. Pass one to `solve`, or its name for the default parameters."""

from . import operators
from .annealing import Annealing
from .ant_system import AntSystem
from .auto import Auto
from .base import Method
from .descent import Descent
from .enumeration import Enumerate
from .genetic import Genetic
from .tabu import Tabu

__all__ = [
    "Annealing",
    "AntSystem",
    "Auto",
    "Descent",
    "Enumerate",
    "Genetic",
    "Method",
    "Tabu",
    "operators",
]
