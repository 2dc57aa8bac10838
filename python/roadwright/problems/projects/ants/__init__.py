"""The ant system and its hybrids."""
