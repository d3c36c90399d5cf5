"""Bids as people give them, with names, written prices and columns. It knows no `Auction`."""
