"""What solver agents share: one search tree, the incumbent, good prices and statistics."""
