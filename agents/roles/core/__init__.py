"""The `core` role: price-guided search on a few promising bids."""
