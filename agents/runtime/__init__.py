"""Clocks, mail, threads and the process pool."""
