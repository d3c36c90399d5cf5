"""A study makes many runs from one plan. These built-in plans can be run by name.

Study:
    functional-teams: Compares LP, TRV, mixed and switching teams on the auctions R3 and U10.
    nagging: Compares nagging and partitioning, and a mix of both, for 1 to 16 agents and on unequal
        and failing hosts.
    reordering: Runs one search in ten random orders.
    relaxations: Times AD³, simplex and interior point, by distribution and size.
    anytime: Compares the heuristics and the team, at 100, 333 and 1,000 ms, on 20,000 and 100,000
        bids.
    policies: Compares the built-in policies and five fixed teams, on the quick [tier](#tiers).
    conference: Compares the adaptive team with fixed ones, in that scenario.
    lightning-talks: Does the same in that scenario, with ten seeds.
    mechanisms: Compares the auction with the three other mechanisms, with 2 to 128 people.
    scaling: Runs 1 to 256 agents under latency.
    network: Compares switching and fixed teams, and a team without news, by the spread of speeds, the
        latency and the delay of news.

[The papers](../papers.md) discusses the first five, and the [benchmarks](../benchmarks.md) have the
results of `lightning-talks` and `mechanisms`. [Agents on a network](../network.md) has
those of `network`. If an earlier release began the output
folder, the study goes on as that release planned it.
"""
