"""Seeded random auctions."""
