"""The `ad3` role: bounds and good prices by alternating directions dual decomposition."""
