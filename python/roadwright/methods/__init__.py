"""The search methods. Pass one to `solve`, or its name for the default parameters."""

from . import operators
from .annealing import Annealing
from .ant_system import AntSystem
from .auto import Auto
from .base import Method
from .benders import Benders
from .descent import Descent
from .drop_add import DropAdd
from .dual_ascent import DualAscent
from .enumeration import Enumerate
from .exact import Exact
from .genetic import Genetic
from .immigrant_genetic import ImmigrantGenetic
from .surrogate import Surrogate
from .tabu import Tabu

__all__ = [
    "Annealing",
    "AntSystem",
    "Auto",
    "Benders",
    "Descent",
    "DropAdd",
    "DualAscent",
    "Enumerate",
    "Exact",
    "Genetic",
    "ImmigrantGenetic",
    "Method",
    "Surrogate",
    "Tabu",
    "operators",
]
