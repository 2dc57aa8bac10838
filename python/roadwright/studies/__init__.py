"""Studies: many searches on one problem."""

from .comparison import Comparison, MethodScore, compare
from .runs import StudyInterrupted
from .sweeping import Sweep, sweep

__all__ = ["Comparison", "MethodScore", "StudyInterrupted", "Sweep", "compare", "sweep"]
