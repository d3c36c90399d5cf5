"""Formats of plain lines: CATS, and layouts of bare numbers."""
