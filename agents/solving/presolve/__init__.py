"""Reductions that keep at least one optimal allocation."""
