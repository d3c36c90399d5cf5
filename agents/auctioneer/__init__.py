"""The market's side: the auctioneer, its bid book and mail, and what winners pay."""
