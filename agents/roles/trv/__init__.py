"""The `trv` role: search under the best price per good."""
