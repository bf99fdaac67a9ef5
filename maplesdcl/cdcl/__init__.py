"""Conflict-driven clause learning. It knows nothing of reducts or of simplification."""
