"""Reads the cells that list goods, with separators or in words such as "Lots 1-3"."""
