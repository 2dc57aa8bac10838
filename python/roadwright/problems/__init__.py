"""The design problems."""

from .base import Problem
from .decisions import Decisions
from .fixed_charge import FixedCharge
from .project_selection import ProjectSelection

__all__ = ["Decisions", "FixedCharge", "Problem", "ProjectSelection"]
