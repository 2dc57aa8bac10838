# The public names. `__init__.py` reads this file, and imports each on first use.

from . import methods, report
from ._core import __version__
from .assignment import Equilibrium, assign
from .demand import Demand
from .errors import (
    ConvergenceWarning,
    InputError,
    InputWarning,
    Interrupted,
    RoadwrightError,
    RoadwrightWarning,
    SearchFailed,
    StrandedDemandError,
)
from .io import (
    read_demand,
    read_flows,
    read_network,
    read_nodes,
    read_projects,
    read_streets,
    write_gmns,
    write_tntp,
)
from .io.fixed_charge import read_fixed_charge
from .network import Network
from .paths import Route, shortest_distances, shortest_route
from .problems import FixedCharge, Problem, ProjectSelection, StreetDirections
from .problems.random_fixed_charge import random_fixed_charge
from .problems.random_streets import random_streets
from .project import LinkChange, Project
from .result import Progress, Result
from .search import Search
from .solving import solve
from .streets import Streets
from .studies import Comparison, StudyInterrupted, Sweep, compare, sweep

__all__ = [
    "Comparison",
    "ConvergenceWarning",
    "Demand",
    "Equilibrium",
    "FixedCharge",
    "InputError",
    "InputWarning",
    "Interrupted",
    "LinkChange",
    "Network",
    "Problem",
    "Progress",
    "Project",
    "ProjectSelection",
    "Result",
    "RoadwrightError",
    "RoadwrightWarning",
    "Route",
    "Search",
    "SearchFailed",
    "StrandedDemandError",
    "StreetDirections",
    "Streets",
    "StudyInterrupted",
    "Sweep",
    "__version__",
    "assign",
    "compare",
    "methods",
    "random_fixed_charge",
    "random_streets",
    "read_demand",
    "read_fixed_charge",
    "read_flows",
    "read_network",
    "read_nodes",
    "read_projects",
    "read_streets",
    "report",
    "shortest_distances",
    "shortest_route",
    "solve",
    "sweep",
    "write_gmns",
    "write_tntp",
]
