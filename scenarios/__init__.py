"""The ways to run the system: solve, bound and run."""
