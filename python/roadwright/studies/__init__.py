"""Studies: many searches on one problem."""

from .comparison import Comparison, MethodScore, compare
from .robustness import HowSure, how_sure
from .runs import StudyInterrupted
from .sweeping import Sweep, sweep

__all__ = [
    "Comparison",
    "HowSure",
    "MethodScore",
    "StudyInterrupted",
    "Sweep",
    "compare",
    "how_sure",
    "sweep",
]
