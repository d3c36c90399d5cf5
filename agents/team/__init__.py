"""The solver team: presolve, each agent's loop at a board, and the result."""
