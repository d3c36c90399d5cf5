"""A bid, the rules and the options as people give them. It knows no `Auction`, and no file."""
