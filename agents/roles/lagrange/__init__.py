"""Lagrangian decomposition: a price on the goods that join rooms, and each room solved apart."""
