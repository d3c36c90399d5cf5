"""Formats of rows and columns: CSV and Excel workbooks."""
