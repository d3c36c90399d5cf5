"""Formats of plain lines: CATS and Lau-Goh, and LP and MPS for other solvers."""
