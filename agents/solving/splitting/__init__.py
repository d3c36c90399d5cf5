"""A **part** is a set of bids that share no good with the rest, such as one room's, and is solved apart.

An auction may be in pieces from the start, or after presolve drops a large bid that smaller ones
outbid. A node may fall apart through its accepted and rejected bids. Otherwise the team looks for a
**separator**: a few goods or bids that hold the rest together. Each of its goods goes to one side, and
each of its bids wins or loses, which makes at most 64 branches. A separator comes from a minimum cut
that is grown until it is balanced, so a row of rooms is halved, and each half again.

Looking for parts takes about 2% of the team's time, and belongs to no role. With b branches, a part of
n bids is expected to take 5 n b² microseconds. A separator is used only if that fits the time left,
and if it has over two branches, only once the roles have spent 5% of that expected time. So under a
short deadline, a large building is left to the finders.

A part of up to 62 bids is usually solved on the spot. Any other gets its own board, with its own
incumbent, prices and role statistics. So one agent can play `clique` in a hall while another plays `lp`
in the lounge.

- Agents go where the gap is widest for the time spent. They avoid each other, and favour the parts of
  the best allocation.
- A part's allocation counts at once. But a node's bound is the highest of its branches' bounds, so a
  large building's gap closes late.
- A part is cut off when the other parts' bounds show that its node cannot beat the incumbent, unless
  another branch needs it.
- A part is remembered by its bids and the supply left for them, so its work stands when it comes up in
  another branch. Remembered parts and waiting boards take at most about 256 MB each.
"""
