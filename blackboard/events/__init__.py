"""What observers see: events as they happen, and recordings of them."""
