"""All reading and writing of files. `door.py` is the way in for auctions."""
