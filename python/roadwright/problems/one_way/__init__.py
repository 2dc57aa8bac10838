"""One-way streets: the problem, its bounds and its methods."""
