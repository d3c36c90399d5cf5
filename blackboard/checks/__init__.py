"""[What `optimal` rests on](../proofs.md) explains the checks. These are their details.

### Each step, and its check

- **An allocation** must fit the supply, and at the end it is checked against the rules as you
  stated them. Quantities are whole, so supply is kept exactly. A budget is counted to 13 digits,
  and a whole budget up to 2⁵² to its last digit. A tender's winners must buy every unit.
- **Presolve** drops a bid if kept bids can replace it and earn as much. This is not checked.
- **Folding** replaces a bid that has up to 30 rivals (bids that conflict with it), together with
  those rivals, by fewer bids, as in the struction of Gellner and colleagues. It is tried on auctions
  of 200 bids or more, if one bid in twenty has at most 8 rivals, and is kept if it removes one in
  twenty. A round that starts from the last round's good prices is not folded. Folding loses nothing,
  because some optimal allocation has either that bid or rivals that offer more. The only check is
  that the final winners share no good. Roles see the folded bids, while results, `start`, payments
  and progress are in terms of yours.
- **A bound from good prices** holds for any prices y ≥ 0: no allocation earns more than y ·
  supply + Σ max(0, price - y · quantities), summed over the bids. A bid is ruled out if its price
  falls short of its goods' prices by more than the gap. Certificates check both at the root and at
  the top of the tree. With several units they check only the root.
- **A clique cut** says that at most one of some bids wins. The board checks that they all conflict
  before it uses the cut's price.
- **An odd-cycle or zero-half cut** halves a sum of goods and cliques, and rounds down. The board
  works that sum out itself wherever it checks a bound.
- **A branching** must cover its node. The certificates of `lp` and `cut` show that it does.
- **A trial's bound** holds because its own tree covers the whole node. It is checked as the board's
  tree is.
- **A split into parts** holds because they share no good, so their bounds add up. Branches that are
  made to get such a split cover the node. The only check is that the winners share no good.
- **A part of up to 62 bids** is solved outright, by trying or outdoing every allocation. This is
  not checked.
- **The price step** is tried on every price.
- **All other claims** are checked only by a search for a counterexample. These are the bounds of
  `clique` (a colouring), `trv` (the best price per good), `exact` (a search of the best bids) and
  `sweep` (every allocation tried or outdone). With several units they also include bounds below the
  root, and cuts that divide a good's quantities and round them.

### Certificates

The roles `lp`, `cut`, `tighten` and `ad3` send certificates. The board checks one to a quarter of a
price step, or to the rounding of all the bids' prices if that is more.

The top of the tree is two levels deep at first, and gains a level each time that the team's time
doubles from 0.1 s. A level counts only for searches that begin after it is gained. There is no
certificate for a subtree that `lp` finishes before it has handed its top to the board, for a split
made on a Dask cluster, or at or below a node where `lp` has had `clique` reject bids.

### Hasty closes and counterexamples

A role closes a node hastily if it has visited fewer than ten nodes and over 2% of the bound was
left. The first hasty close from a trusted role is sent back. The top of the tree then becomes three
levels deeper, and `lp` hands each node there back to the board before it goes below it.

The board searches for a counterexample whenever 0.5% of the team's time has added up to enough for
a search. The first 16 claims that are hasty, or come from a role that is not trusted, get 3 ms
more. Before it leaves a tree closed on any role's word, the board always searches the whole part.

After a refutation the tree starts again from the board's own bound, and parts keep only their
allocations. If the proof rested on several roles, they get one more try, in which the board sees
which of them rules the counterexample out.
"""
