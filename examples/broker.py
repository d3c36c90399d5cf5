"""A broker bids for its clients, and learns how little will do. Does that leave them more?"""

import bidboard


async def client(me):
    """Leaves the bidding to the broker."""
    while True:
        me.collect()
        me.send("broker", me.wants())
        await me.next_look()


async def broker(me):
    """Offers a share of each value: less after a win, and more after a loss. It pays for its wins."""
    wants, shares = {}, {}
    while True:
        for letter in await me.receive():
            if letter.sender == "auctioneer":
                winners = {win.person for win in letter.body.wins}
                for person in (person for person in wants if wants[person]):
                    step = -0.05 if person in winners else 0.1
                    shares[person] = min(max(shares[person] + step, 0.1), 0.9)
            else:
                wants[letter.sender] = letter.body
                shares.setdefault(letter.sender, 0.7)
        me.bid({want: shares[n] * want.values for n in wants for want in wants[n]})


market = {"bidders": {client: 1, "shading": 1}, "own_agents": [broker]}
run = bidboard.run("smart-building", rounds=60, overrides=market)
for title, strategies in ("with the broker", ("client", "broker")), ("bidding 80%", ("shading",)):
    group = [one for one in run.bidders if one.strategy in strategies]
    welfare, paid = sum(one.welfare for one in group), sum(one.paid for one in group)
    print(f"16 people {title}: welfare {welfare:.0f}, paid {paid:.0f}, left {welfare - paid:.0f}")
