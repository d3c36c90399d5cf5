"""Roles that build and improve allocations without bounding anything."""
