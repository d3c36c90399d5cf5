"""Measurements of bidboard, beside general solvers. Run `python -m benchmarks --help`."""
