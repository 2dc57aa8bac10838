"""Readers and writers of networks, demand and projects."""

from .readers import read_demand, read_flows, read_network, read_nodes, read_projects

__all__ = ["read_demand", "read_flows", "read_network", "read_nodes", "read_projects"]
