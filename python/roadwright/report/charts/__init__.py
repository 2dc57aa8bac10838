"""Charts of searches, studies and programmes."""
