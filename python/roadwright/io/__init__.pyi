from .appraisal import write_appraisal
from .gmns.writer import write_gmns
from .models import read_model
from .plans import read_plan
from .readers import read_counts, read_demand, read_flows, read_network, read_nodes, read_projects
from .skims import write_skims
from .streets import read_streets
from .tntp.writer import write_tntp

__all__ = [
    "read_counts",
    "read_demand",
    "read_flows",
    "read_model",
    "read_network",
    "read_nodes",
    "read_plan",
    "read_projects",
    "read_streets",
    "write_appraisal",
    "write_gmns",
    "write_skims",
    "write_tntp",
]
