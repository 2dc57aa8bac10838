"""The methods by name."""

from __future__ import annotations

from ..heuristics.annealing import Annealing
from ..heuristics.auto import Auto
from ..heuristics.descent import Descent
from ..heuristics.enumeration import Enumerate
from ..heuristics.exact import Exact
from ..heuristics.genetic import Genetic
from ..heuristics.ranking import Ranking
from ..heuristics.surrogate.method import Surrogate
from ..heuristics.tabu import Tabu, published
from ..problems.fixed_charge.benders import Benders
from ..problems.fixed_charge.drop_add import DropAdd
from ..problems.fixed_charge.dual_ascent import DualAscent
from ..problems.fixed_charge.immigrant_genetic import ImmigrantGenetic
from ..problems.projects.ants.method import AntSystem
from ..problems.widening.quasi_newton import QuasiNewton
from ..search.method import Method
from ..support.arguments import one_of

METHODS: dict[str, Method] = {
    "auto": Auto(),
    "enumerate": Enumerate(),
    "exact": Exact(),
    "surrogate": Surrogate(),
    "ranking": Ranking(),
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
    "quasi-newton": QuasiNewton(),
}


def resolve(method: str | Method) -> tuple[str, Method]:
    """A method and its name. One with parameters of its own is named after its class's first."""
    if not isinstance(method, Method):
        return method, METHODS[one_of("method", method, METHODS)]
    names = [name for name, listed in METHODS.items() if listed == method]
    names += [name for name, listed in METHODS.items() if type(listed) is type(method)]
    return (*names, type(method).__name__)[0], method
