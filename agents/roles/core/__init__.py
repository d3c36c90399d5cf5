"""Finders that search the core: a few bids with the best reduced prices."""
