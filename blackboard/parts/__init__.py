"""Independent parts of a problem: each has a board, and a split adds them up."""
