"""Transport network design on a fast traffic equilibrium core."""

from . import methods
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
    StrandedDemandError,
)
from .io import (
    read_demand,
    read_flows,
    read_network,
    read_nodes,
    read_projects,
    write_gmns,
    write_tntp,
)
from .network import Network
from .paths import Route, shortest_distances, shortest_route
from .problems import Problem, ProjectSelection
from .project import LinkChange, Project
from .result import Progress, Result
from .search import Search
from .solving import solve

__all__ = [
    "ConvergenceWarning",
    "Demand",
    "Equilibrium",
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
    "StrandedDemandError",
    "__version__",
    "assign",
    "methods",
    "read_demand",
    "read_flows",
    "read_network",
    "read_nodes",
    "read_projects",
    "shortest_distances",
    "shortest_route",
    "solve",
    "write_gmns",
    "write_tntp",
]
