"""A policy that chooses where to work: the room with the widest gap, and its shallowest node."""

import bidboard


class WidestRoom:
    """Rooms that share no device are parts of the auction, and each has a tree of its own."""

    def choose(self, view):
        # A room's gap is shared among the agents who would be there.
        others = {part.number: part.agents - (part.number == view.part) for part in view.parts}
        room = max(view.parts, key=lambda p: (p.bound - p.revenue) / (1 + others[p.number]))
        if room.number != view.part:
            return bidboard.Choice("lp", "the widest gap", part=room.number)
        # It finishes the node that it holds before it takes another.
        node = min(view.nodes, key=lambda n: (n.holder is None, n.depth), default=None)
        return bidboard.Choice("lp", part=room.number, node=node.number if node else None)

    def learn(self, outcome):
        pass


rooms = [bidboard.generate("L3", goods=80, bids=400, seed=seed) for seed in range(3)]
building = bidboard.Auction.from_bids(
    bidboard.Bid(room.prices[bid], [f"room {number} device {good}" for good in room.bundle(bid)])
    for number, room in enumerate(rooms)
    for bid in range(len(room))
)
for name, policy in ("WidestRoom", WidestRoom), ("the default places", "fixed"):
    result = bidboard.solve(building, policy=policy, roles="lp", agents=2, clock="simulated")
    print(f"{name}: {result.status} at {result.revenue:.0f} in {1000 * result.seconds:.1f} ms")
