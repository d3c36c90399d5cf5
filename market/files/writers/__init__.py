"""Writes auctions in each format, and results as rows."""
