"""Excel workbooks: what their cells show, and which sheets hold bids and rules."""
