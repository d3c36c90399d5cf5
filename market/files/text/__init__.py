"""Many published benchmarks are files of bare numbers, in one of these layouts.

Layout:
    lau-goh: A sale. It may open with the counts `goods bids`. Each line is then
        `price good good ...`.
    bidder-xor: A sale in which a bidder wins at most one bid. It opens with `goods bidders`. Each
        line is then `bidder price good good ...`.
    bidder-or: A sale in which a bidder may win several bids. It may open with `goods bids`, and has
        the lines of `bidder-xor`. It always needs `--layout`.
    set-packing: A sale. After `goods bids` come all the prices, and then for each good a count and
        its bids.
    set-partitioning: A tender. After `goods bids` come, for each bid, its cost, a count and its
        goods. It needs `--layout`, `--tender` or `--no-tender`.
    mknap1: Sales of several units, also known as mknapcb. The file may open with the number of
        problems. Each has `bids goods optimum`, the prices, a row of quantities for each good, and
        the supplies.
    mknap2: A sale of several units. After `goods bids` come the prices, the supplies, a row of
        quantities for each good, and the optimum.

Goods and bids count from 1 in these files, but answers count bids from 0 as always. The last four
layouts are OR-Library's. Their lines may break anywhere, their quantities must be whole, and a bid
that uses no good is free to win. `--problem N` picks one problem from a file of several.

A layout is recognised only if the whole file fits it. If several fit, or one fits only at a
stretch, the refusal lists each `--layout` that could be meant. With `--layout`, a file that does
not fit is refused at the line where it departs.

bidboard does not solve set covering, in which a good may be bought twice. Covering problems are
published in the layouts of both set packing and set partitioning, so bidboard can tell them only by
their habits. It refuses a file with any of these, unless `--layout` is given. A covering file with
none of them cannot be told from set packing.

- The file's name or title has `scp`, `rail` and a number, or `cover`.
- The costs are in rising order, or twelve to a line.
- There are over 100 columns, and all cost 2 or less.

In these layouts and in CATS, the following give a warning, and the file is read:

- A wrong count of bids in the header. In `lau-goh` that is so only if the header could not be a
  bid, and no line could be a wrapped list of goods or open with a bid's number.
- A bid with no goods, or in a sale with a negative price. It keeps its position and cannot win.
- A file in which all prices are zero.
- A good that is twice in one bundle, and then counts once. This needs `--layout`, and is refused if
  the good's supply is over 1.

These are refused, with the line named: a price that is missing, NaN, infinite or not a number; a
bid that is cut off in the middle; two decimal marks; and a good that the header does not count.
"""
