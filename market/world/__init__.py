"""The building, its devices and its people."""
