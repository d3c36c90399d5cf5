"""Clocks, mail, threads, other processes and users' files. It knows nothing of auctions."""
