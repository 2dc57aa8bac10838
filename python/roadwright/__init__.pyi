# The public names. `__init__.py` reads this file, and imports each on first use.

from . import methods, report
from ._core import __version__
from .appraisal.accounts import Accounts
from .appraisal.table import AppraisalTable
from .assignment.counts import CountComparison, compare_counts
from .assignment.equilibrium import assign
from .assignment.paths import Route, shortest_distances, shortest_route
from .assignment.result import Equilibrium
from .assignment.select_link import SelectedLink
from .assignment.sensitivity import Sensitivity
from .assignment.skims import Skims
from .assignment.solved import ClassResult
from .design.decisions import Decisions
from .design.moves import Moves
from .design.problem import Problem
from .design.result import Progress, Result
from .design.wording import Wording
from .errors import (
    BoundWarning,
    ConvergenceWarning,
    InputError,
    InputWarning,
    Interrupted,
    RoadwrightError,
    RoadwrightWarning,
    SearchFailed,
    StrandedDemandError,
)
from .evaluation.evaluator import Batch, Evaluator, FunctionEvaluator
from .evaluation.outcomes import Outcomes
from .io import (
    read_counts,
    read_demand,
    read_flows,
    read_model,
    read_network,
    read_nodes,
    read_plan,
    read_projects,
    read_streets,
    write_appraisal,
    write_gmns,
    write_skims,
    write_tntp,
)
from .io.expansions import read_expansions, write_widening
from .io.fixed_charge import read_fixed_charge
from .methods.solving import solve
from .model.counts import Counts
from .model.demand import Demand
from .model.effects import Effect
from .model.limits import Limit
from .model.model import Model
from .model.network import Network
from .model.parts import Appraisal, Period, Stage, VehicleClass
from .model.projects import LinkChange, Project
from .model.streets import Streets
from .model.turns import Turns
from .model.units import Units
from .model.zones import Zones
from .problems.fixed_charge.generator import random_fixed_charge
from .problems.fixed_charge.problem import FixedCharge
from .problems.one_way.generator import random_streets
from .problems.one_way.problem import StreetDirections
from .problems.programme.problem import Programme
from .problems.programme.result import ProgrammeResult
from .problems.projects.problem import ProjectSelection
from .problems.widening.corridors import Corridor
from .problems.widening.expansions import Expansions
from .problems.widening.problem import Widening
from .problems.widening.result import WideningResult
from .search.search import Search
from .studies import (
    Comparison,
    HowSure,
    PlanComparison,
    StudyInterrupted,
    Sweep,
    compare,
    compare_plans,
    how_sure,
    sweep,
)

__all__ = [
    "Accounts",
    "Appraisal",
    "AppraisalTable",
    "Batch",
    "BoundWarning",
    "ClassResult",
    "Comparison",
    "ConvergenceWarning",
    "Corridor",
    "CountComparison",
    "Counts",
    "Decisions",
    "Demand",
    "Effect",
    "Equilibrium",
    "Evaluator",
    "Expansions",
    "FixedCharge",
    "FunctionEvaluator",
    "HowSure",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Limit",
    "LinkChange",
    "Model",
    "Moves",
    "Network",
    "Outcomes",
    "Period",
    "PlanComparison",
    "Problem",
    "Programme",
    "ProgrammeResult",
    "Progress",
    "Project",
    "ProjectSelection",
    "Result",
    "RoadwrightError",
    "RoadwrightWarning",
    "Route",
    "Search",
    "SearchFailed",
    "SelectedLink",
    "Sensitivity",
    "Skims",
    "Stage",
    "StrandedDemandError",
    "StreetDirections",
    "Streets",
    "StudyInterrupted",
    "Sweep",
    "Turns",
    "Units",
    "VehicleClass",
    "Widening",
    "WideningResult",
    "Wording",
    "Zones",
    "__version__",
    "assign",
    "compare",
    "compare_counts",
    "compare_plans",
    "how_sure",
    "methods",
    "random_fixed_charge",
    "random_streets",
    "read_counts",
    "read_demand",
    "read_expansions",
    "read_fixed_charge",
    "read_flows",
    "read_model",
    "read_network",
    "read_nodes",
    "read_plan",
    "read_projects",
    "read_streets",
    "report",
    "shortest_distances",
    "shortest_route",
    "solve",
    "sweep",
    "write_appraisal",
    "write_gmns",
    "write_skims",
    "write_tntp",
    "write_widening",
]
