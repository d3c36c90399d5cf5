"""Scenarios: markets that run over time, their measures, and studies of many runs."""
