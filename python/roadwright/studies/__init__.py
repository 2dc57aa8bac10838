"""Studies: many searches on one problem."""

from .comparison import Comparison, MethodScore, compare
from .plans import PlanComparison, compare_plans
from .robustness import HowSure, how_sure
from .runs import StudyInterrupted
from .sweeping import Sweep, sweep

__all__ = [
    "Comparison",
    "HowSure",
    "MethodScore",
    "PlanComparison",
    "StudyInterrupted",
    "Sweep",
    "compare",
    "compare_plans",
    "how_sure",
    "sweep",
]
