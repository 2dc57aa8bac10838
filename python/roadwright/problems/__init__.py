"""The design problems, each with its bounds and its own methods."""
