"""The `cut` role: branch and cut on a sparse simplex method, at any size."""
