"""Does switching still pay when one agent is slow, one is far away, and news comes late?"""

from statistics import geometric_mean

import matplotlib.pyplot as plt

import bidboard

SHAPES = [("L3", 90, 450), ("paths", 128, 700), ("L7", 80, 2500), ("uniform", 70, 1000)]
AUCTIONS = [bidboard.generate(name, goods=goods, bids=bids) for name, goods, bids in SHAPES]
NETWORKS = {"three equal agents": {"agents": 3}}
NETWORKS["one is slow"] = {"agents": [{}, {"speed": 0.25}, {}]}
NETWORKS["and one is far"] = {"agents": [{}, {"speed": 0.25}, {"latency": 0.005}]}
NETWORKS["and news is late"] = {**NETWORKS["and one is far"], "news_delay": 0.01}
TEAMS = {f"fixed {r}": {"policy": "fixed", "roles": r} for r in ("lp", "clique", "lp,clique")}

for name, team in {"switching": {}, **TEAMS}.items():
    times = []
    for network in NETWORKS.values():
        options = {"clock": "simulated", "time_limit": 0.5, **network, **team}
        times.append(1000 * geometric_mean(bidboard.solve(a, **options).seconds for a in AUCTIONS))
    print(f"{name}: {times[0]:.0f} ms with equal agents, {times[-1]:.0f} ms on the network")
    plt.plot(list(NETWORKS), times, "o-", label=name)
plt.gca().set(ylabel="ms to a proof, counting at most 500", ylim=0)
plt.legend()
plt.savefig("on_a_network.png")
