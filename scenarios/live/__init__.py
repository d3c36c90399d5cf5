"""A scenario in motion: its market, its agents, and the scripts that act on it."""
