"""The team of solver agents, and the loop that each of them runs."""
