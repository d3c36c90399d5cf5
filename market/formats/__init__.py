"""Auction files."""
