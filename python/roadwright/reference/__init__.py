"""Slow, plain Python twins of the kernels, short enough to check by eye.

They share no code with the Rust core, and the tests hold the core against them.
"""

from .classes import (
    class_equilibrium,
    class_gap,
    evaluate_model,
    least_costs,
    vehicle_time,
    volumes_of,
)
from .curves import Delay
from .equilibrium import frank_wolfe, relative_gap, total_travel_time
from .linear_program import linear_program
from .model import Link, links_of, trips_of
from .paths import shortest_tree
from .programme import accounts, every_programme, keeps_rules, net_present_value, travel_benefit
from .projects import built_links, evaluate_projects
from .shortest_designs import routing_cost
from .streets import directed_links
from .widening import evaluate_widening, widening_cost
from .world import World, world_of

__all__ = [
    "Delay",
    "Link",
    "World",
    "accounts",
    "built_links",
    "class_equilibrium",
    "class_gap",
    "directed_links",
    "evaluate_model",
    "evaluate_projects",
    "evaluate_widening",
    "every_programme",
    "frank_wolfe",
    "keeps_rules",
    "least_costs",
    "linear_program",
    "links_of",
    "net_present_value",
    "relative_gap",
    "routing_cost",
    "shortest_tree",
    "total_travel_time",
    "travel_benefit",
    "trips_of",
    "vehicle_time",
    "volumes_of",
    "widening_cost",
    "world_of",
]
