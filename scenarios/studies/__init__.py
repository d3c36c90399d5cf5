"""Studies: many runs from one TOML file, and their report."""
