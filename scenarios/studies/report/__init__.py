"""A study's report is one HTML file. It opens with the finding, and then shows the sweeps.

The finding states every difference between the teams besides their policies.

These sections follow, for the auctions and for each scenario:

- **Means and comparisons** give each team's place, and its effect and p-value against the first
  policy. Auctions also have them by family, and as performance profiles.
- **Regret** compares each team with the best fixed team, picked for each auction or seed in
  hindsight. If the plan has no fixed team, it takes the best of all the teams. With
  `schedules`, it also compares each team with the [best schedule](#the-best-schedule).
- **The first pick** shows, with `held`, how each policy does if it never switches.
- **Where the time went** gives the shares of each team's time. Every run weighs the same in them.
- **Switches** lists the first roles and the commonest switches, with their reasons, and the first
  switches of one run with the policy's figures.
- **Timelines** show the roles in one run of each team, on shared axes and in the demo's colours.

Scenarios are ranked by welfare. Auctions are ranked by the time to a proof, or by revenue at any
time limit at which under a quarter of the runs were proved. Tenders are ranked likewise, with
*thrift* in place of revenue: the least cost that any run found, in % of the team's own, or 0 if the
team found no way to buy. A team with a failed run gets no place.
Of more than four scenarios, only the first three and the last get figures.
"""
