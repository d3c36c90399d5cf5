"""A distribution says how the bundles and prices of a random auction are drawn.

Name:
    L1: Bundles of any size, at a price of up to 1,000.
    L2: Bundles of any size, at 1 to 1,000 for each good.
    L3: Bundles of 3 goods, at a price of up to 1,000.
    L4: A bundle has one good, and gains each further good with a chance of 0.55. It is priced as in
        `L2`.
    L5: Sizes are normally distributed with mean 4, and prices with mean 16.
    L6: Sizes are exponentially distributed with a mean of about 5.5, and priced as in `L2`.
    L7: A bundle holds each good with a chance of 0.2, and is priced as in `L2`.
    regions: Bundles grow from neighbouring goods on a grid, and a bidder has up to 5 substitutes
        for its bundle. A price is the goods' common and private values, plus size^1.2.
    arbitrary: The same as `regions`, but every good is a neighbour of every other.
    paths: Goods are links between cities. A bidder bids for up to 5 short routes between two
        cities, at 1 to 1.5 times the distance.
    matching: A bundle is a slot to take off and a slot to land. Its price falls with delay and
        lateness.
    scheduling: A bidder bids for each run of time slots that meets a deadline. The price is
        length^1.2, and less for a later deadline.
    random: Bundles of 1 to 5 goods, at a whole price from 1 to 1,000. This is R3 of Qiao and
        colleagues.
    uniform: The same with bundles of 10 goods, which is their U10.
    sunflower: A bundle has 1 to 3 strategic goods, which are valuable alone, and some of their
        petals, which raise that value. This is our reading of a sketch by Yang, Segre and
        Codenotti.
    building: Rooms of about 80 goods lie in a row, and neighbours share one good. By turns, a room's
        bundles have 3 goods, which suits `lp`, or 6 to 10, which suits `clique`. A price is 80 to 120
        for each good.

Where a bidder has alternatives, they share a dummy good, so at most one of them wins.

`L1` to `scheduling` follow the Combinatorial Auction Test Suite (CATS) of Leyton-Brown, Pearson and
Shoham. `python -m benchmarks generators FILES` compares them with files that CATS made. We compared
ten files from CATS 2.1, each with the mean of three seeds of ours:

- The mean size of a bundle was within 10%, the price per good within 17%, and the number of bids
  for each bidder within 21%.
- The ratio of the LP bound to the revenue of a 0.2 s solve was within about 3%, except on `L7`,
  where ours was 3.08 and theirs 2.53.
"""
