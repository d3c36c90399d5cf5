"""The `lp` role: search under the linear relaxation."""
