"""Bidders, the auctioneer and the solver team."""
