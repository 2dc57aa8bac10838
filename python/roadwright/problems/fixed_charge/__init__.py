"""Fixed-charge design: the problem, its bounds and its methods."""
