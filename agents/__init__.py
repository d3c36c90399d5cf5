"""Bidders, the auctioneer and the solver team. `solve` and `bound` serve a single auction."""
