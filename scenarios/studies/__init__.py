"""Studies: many runs from one plan, and their report."""
