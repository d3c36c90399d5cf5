"""Auctions, allocations, file formats, and the world that the bids come from."""
