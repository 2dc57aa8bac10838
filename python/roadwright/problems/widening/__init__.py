"""How much capacity to add to each link."""
