"""What the searching roles share: a depth-first trail, and its hand-over to the board."""
