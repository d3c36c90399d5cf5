"""The option `payments` chooses what the winners pay. You can also [write a rule](../plugins.md).

A rule is truthful if no bidder can gain by bidding something other than its true values.

Rule:
    bid: A winner pays its bid. This is not truthful.
    critical: The winners are those of Lehmann's greedy allocation, which takes bids in order of
        price / √size. Each pays the least with which it would still have won. This is truthful for
        bidders with a single bid, but only with the greedy winners, so the solver agents do not
        improve on them. It cannot be combined with `ties="earliest"` or `next_best`.
    vcg: A winner pays what its presence costs the other bidders (Vickrey-Clarke-Groves). This is
        truthful if every solve is proved and each bidder can state all its values.
    core: The winners pay the least total that no group of bidders would outbid, shared out as near
        to VCG as possible. This is truthful only where it equals VCG.

In a sale, no winner pays more than its bid, or less than its reserve or zero. A bidder's payment is
split over its winning bids in proportion to their prices, less any reserves.

### Payments under a time limit

`vcg` and `core` take one more solve for each winning bidder, and `core` a few beyond that. The
`gap` holds for each of these solves. The time limit covers them all, and finding the winners gets
40% of it.

Every payment starts as an estimate: what the others gain by a few exchanges once the winner's goods
are free. The exact payments are then solved for, the largest winners first. An estimate or an
unproved solve tends to charge too little, and sets `payments_proved` to false. If `core` has no
time left for its own solves, it charges what `vcg` had reached. A tender has no estimates, so a
supplier for whose solve no time is left is paid its bids.

### Payments under rules

`bid` and a rule of your own work under all of an auction's rules. `critical` is refused with
several units, limits on bidders, bids that must win, or a tender. For the rest:

- **Budgets** limit bids and not payments, so with them VCG is not truthful.
- **Reserves.** A winner pays at least the reserves of its bids, and `core` starts from that.
- **A bid that may not win** sets no price.
- **A bid that must win** is released from that rule while its bidder is left out. So one that
  displaces better bids pays its whole price.
- **In a tender,** `vcg` pays a supplier its cost and what its presence saves, up to its reserves.
  `core` pays the most in total that no group of suppliers would undercut. Both are refused if the
  tender cannot be filled without some supplier and no reserve caps what that supplier is paid.

### How exact core payments are

They come from a linear program. Sets of bids that share no good and no bidder are worked out
separately. In each, a group that would outbid the winners is found if it does so by a millionth of
the smallest winner's bids, or by about 10⁻¹³ of the set's revenue if that is more.
`payments_proved` is false if this margin comes to over a thousandth of those bids.
"""
