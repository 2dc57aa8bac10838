"""Results as files, a page and plots. matplotlib is imported on first use."""

from .charts.searches import plot_comparison, plot_progress, plot_sweep
from .map.maps import plot_assignment, plot_design, plot_zones
from .writing import write, write_assignment

__all__ = [
    "plot_assignment",
    "plot_comparison",
    "plot_design",
    "plot_progress",
    "plot_sweep",
    "plot_zones",
    "write",
    "write_assignment",
]
