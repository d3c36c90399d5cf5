"""Readers for the tables of a real building: its rooms, its devices, and traces of its people."""
