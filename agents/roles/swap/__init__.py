"""The `swap` role: a local search on the conflict graph, at any size."""
