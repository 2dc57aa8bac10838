"""Checkpoints: evaluations kept in a SQLite file, so that a rerun solves nothing twice."""

from .evaluator import Checkpointed
from .store import Checkpoint, opened

__all__ = ["Checkpoint", "Checkpointed", "opened"]
