"""The tables of demand, nodes, projects and the lookup."""
