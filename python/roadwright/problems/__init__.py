"""The design problems."""

from .base import Problem
from .decisions import Decisions
from .project_selection import ProjectSelection

__all__ = ["Decisions", "Problem", "ProjectSelection"]
