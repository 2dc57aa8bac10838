"""The search methods. Pass one to `solve`, or its name for the default parameters."""

from ..heuristics.annealing import Annealing
from ..heuristics.auto import Auto
from ..heuristics.descent import Descent
from ..heuristics.enumeration import Enumerate
from ..heuristics.exact import Exact
from ..heuristics.genetic import Genetic
from ..heuristics.ranking import Ranking
from ..heuristics.surrogate.method import Surrogate
from ..heuristics.tabu import Tabu
from ..problems.fixed_charge.benders import Benders
from ..problems.fixed_charge.drop_add import DropAdd
from ..problems.fixed_charge.dual_ascent import DualAscent
from ..problems.fixed_charge.immigrant_genetic import ImmigrantGenetic
from ..problems.projects.ants.method import AntSystem
from ..problems.widening.quasi_newton import QuasiNewton
from ..search.method import Method
from . import operators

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
    "QuasiNewton",
    "Ranking",
    "Surrogate",
    "Tabu",
    "operators",
]
