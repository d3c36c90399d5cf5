"""Auctions and winners in JSON."""
