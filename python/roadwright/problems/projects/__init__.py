"""Project selection: the problem, its bounds and its methods."""
