"""From designs to outcomes: equilibria, with their cache, checkpoints and clusters."""
