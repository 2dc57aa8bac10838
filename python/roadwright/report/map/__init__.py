"""Maps: what they show, where the nodes go, and how they are drawn."""
