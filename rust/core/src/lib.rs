//! Shortest paths, traffic equilibrium and design evaluation.
