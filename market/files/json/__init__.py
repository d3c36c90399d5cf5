"""An auction in JSON, as bidboard writes it, looks like this.

```text
{"format": "bidboard-auction", "version": 2,
 "goods": ["800 MHz", "900 MHz"],
 "supply": {"800 MHz": 3, "900 MHz": 2},
 "bids": [
  {"bidder": "Red", "price": 50.0, "goods": {"800 MHz": 2}},
  {"bidder": "Blue", "price": 45.0, "goods": ["800 MHz", "900 MHz"]}
 ]}
```

Key:
    format, version: "bidboard-auction" and the [version](#versions). Both may be left out.
    bids: A list of bids, or an object with a list for each bidder's name.
    goods: A list of names, or of objects with a `name` or an `id` and any `supply` and `reserve`.
        If it is given, no bid may name another good.
    bidders: A list of names, or of objects with a `name` or an `id`, any limits, and any `bids`.
    tender: `true` or `false`.
    supply, reserves: One number for all goods, or an object with a number for each name.
    budgets, max_lots, max_wins: One number for all bidders, or an object with a number for each
        name.
    bid_reserves: A list with a number or `null` for each bid.
    must_win, may_not_win: Lists of the positions of bids, from 0.

A bid needs a price and goods. Its keys are the titles that a [table](#tables) may have, such as
`name`, `value`, `items`, `status` or `must_win`, and an unknown key is refused. Its goods are a
list of names, a list of objects such as `{"name": "seat", "quantity": 2}`, an object of names and
quantities, or text as in a table. Names are text or numbers.

A file may also be just a list of bids, or a list of bidders with their `bids`. A bidder may win
several bids, except in files from the Spectrum Auction Test Suite (SATS). Those are lists of
bidders whose bids have `licenses`.
"""
