"""The methods by name."""

from __future__ import annotations

from .._validate import one_of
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
from .tabu import Tabu, published

METHODS: dict[str, Method] = {
    "auto": Auto(),
    "enumerate": Enumerate(),
    "exact": Exact(),
    "surrogate": Surrogate(),
    "descent": Descent(),
    "annealing": Annealing(),
    "tabu": Tabu(),
    "greedy": Tabu(iterations=0, patience=0),
    "tabu-fixed": published("fixed"),
    "tabu-alternating": published("alternating"),
    "tabu-varying": published("varying"),
    "tabu-diversifying": published("diversifying"),
    "genetic": Genetic(),
    "ant": AntSystem(),
    "ant-h1": AntSystem(elitist=True),
    "ant-h2": AntSystem(mutation=True),
    "ant-h3": AntSystem(annealing=True),
    "ant-h4": AntSystem(mutation=True, annealing=True),
    "ant-h5": AntSystem(elitist=True, mutation=True),
    "ant-h6": AntSystem(elitist=True, annealing=True),
    "ant-h7": AntSystem(elitist=True, mutation=True, annealing=True),
    "immigrant-genetic": ImmigrantGenetic(),
    "drop-add": DropAdd(),
    "dual-ascent": DualAscent(),
    "benders": Benders(),
}


def resolve(method: str | Method) -> tuple[str, Method]:
    """A method and its name. One with parameters of its own is named after its class's first."""
    if not isinstance(method, Method):
        return method, METHODS[one_of("method", method, METHODS)]
    names = [name for name, listed in METHODS.items() if listed == method]
    names += [name for name, listed in METHODS.items() if type(listed) is type(method)]
    return (*names, type(method).__name__)[0], method
