"""The design problems."""

from .base import Problem
from .decisions import Decisions
from .fixed_charge import FixedCharge
from .project_selection import ProjectSelection
from .street_directions import StreetDirections

__all__ = ["Decisions", "FixedCharge", "Problem", "ProjectSelection", "StreetDirections"]
