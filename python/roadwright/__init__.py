"""Transport network design on a fast traffic equilibrium core."""

from .demand import Demand
from .errors import InputError, InputWarning
from .network import Network
from .project import LinkChange, Project

__all__ = ["Demand", "InputError", "InputWarning", "LinkChange", "Network", "Project"]
