"""Finds where a node falls into parts, or would after a little branching."""
