"""Works out what the cells of a table of bids mean."""
