"""Corridors: the runs of links that a project names by a street, or draws as a line."""
