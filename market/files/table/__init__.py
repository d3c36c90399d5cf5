"""A table of bids is a CSV file, a sheet of a workbook or a data frame, with a row for each bid.

```text
Bidder,Tracts,Bid,Budget,Status
North Co,1,"$41,000","$70,000",
North Co,2,"$36,000",,
South Co,1 and 3,"$72,000",,
West Co,All,"$120,000",,withdrawn
```

### Columns

The header must be among the first 50 rows that are not blank, and rows above it are skipped.
Columns come in any order. In their titles, letter case, spaces, plurals, words such as `no.` or
`name`, and a currency in brackets do not matter. Each column has one of these meanings.

Column:
    price: The price of the bid, and the only column that is always needed. It may also be titled
        `value`, `amount`, `offer`, `total`, `cost` or `quote`, or `bid` unless that numbers the
        bids.
    unit-price: A price for one unit, with a title such as `price each`, `bid per acre` or `$/ha`.
    row-price: One row's share of the price of a bid that has several rows. Also `line total` or
        `item price`.
    goods: The [package](#packages-and-names) that the bid asks for. Also `items`, `bundle`,
        `package`, `lots`, `tracts`, `parcels`, `licenses` or `courses`. It may be spread over
        columns `Item 1`, `Item 2` and so on.
    good: The column stands for one good, as in the [next section](#a-column-for-each-good).
    quantity: The units of each of the row's goods, such as `2` or `2;1`. Also `qty` or `units`.
    size: What a price for a unit is multiplied by. Also `acres`, `hectares`, `area` or `tonnes`.
    bidder: Who bids. Also `buyer`, `company`, `supplier`, `student`, `agent` or `name`. Without
        this column, each bid is a bidder of its own.
    id: Rows with the same id and bidder are one bid. Also `bid id`, `bid no.` or `index`.
    group: Of one bidder's bids in a group, at most one wins. The cells `no` and `-` mean no group.
        Also `xor`.
    dummies: Names separated by `;`. Bids that share one exclude each other, whoever made them.
    supply: How many units there are of each of the row's goods. Also `capacity`, `stock` or
        `available`.
    reserve: A reserve price. On a row for one good it is that good's, and a package's reserve is
        the sum for its goods. On a row for a package it is that package's. Also `reserve price` or
        `minimum bid`.
    unit-reserve: A reserve that is always for one unit. Also `reserve per lot` or
        `reserve per acre`.
    bid-reserve: A reserve that is always for the bid as a whole.
    budget: The most that the bidder's winning bids add up to. Also `spending limit`.
    max-lots: The most units that the bidder wins. Also `max items`.
    max-wins: The most bids that the bidder wins. Also `max awards`.
    status: `active`, `valid` or nothing for an ordinary bid; `withdrawn`, `rejected`, `void` and
        the like for one that may not win; or `must win`.
    must-win, may-not-win, may-win: Yes or no. `withdrawn` and `excluded` are other titles for the
        second, and `valid` and `compliant` for the third.
    notes: Text that does not affect the answer. Also `comment` or `description`.

A limit need be on only one of its bidder's or its good's rows, and values that disagree are
refused. A row with goods and a supply or a reserve, but no bidder or price, only describes those
goods. A bid that may not win keeps its position.

`--column TITLE=MEANING` says what a column is, and `--column TITLE=ignore` leaves it out. A column
of unknown meaning is refused if it holds figures or yes and no, if its title suggests a rule, or if
it may tell apart rounds, currencies or goods of one name. Dates, addresses and other text are
ignored with a warning.

### A column for each good

Without a `goods` column, every column that has no other meaning is a good. It holds `1`, `x`,
`yes`, `true` or a number of units where the bid asks for that good, and `0`, `no`, `false` or
nothing elsewhere. A row called `Supply` or `Reserve`, with no price, states that rule.

```text
Bidder,800 MHz,900 MHz,Bid
Red,2,0,50
Blue,1,1,45
Supply,3,2,
```

### Sale or tender

A table is a tender if its price is titled `cost` or `quote`, or its bidder is titled `supplier`.
Otherwise it is a sale, unless it leaves a doubt. It is then refused until you give `--tender` or
`--no-tender`. These leave a doubt:

- The title `vendor`, `contractor`, `carrier`, `tenderer`, `seller` or `fee`, with no other sign.
- The title `buyer` together with `cost`.
- The word "tender" above the header.

### Prices

Currency signs and thousands marks are understood, as in `$12,500` or `1.234,50 €`. A table has one
decimal mark and one currency. `1,234` needs `--decimal` if no other figure, and no `$` or `£`,
shows which mark is meant. So does `1.234` in a table that is not comma-separated.

A price per acre, or per any other measure, is multiplied by the column of that measure. Either the
title must say so, or every cell, as in `$70/acre`. A price per unit, lot or seat is multiplied by
the units that the row asks for. A plain price is for the whole bid. But if plain prices do not grow
with the rows' sizes or quantities, they may be prices for a unit, and the table is refused.

The rows of one bid repeat its price, or give it once. Their prices add up only in a `unit-price` or
`row-price` column.

### Warnings and refusals

These give a warning, and the file is read:

- A bid with no goods, or in a sale with a negative price. It keeps its position and cannot win.
- A sale in which all prices are zero.
- A last row of totals, which is skipped.
- A bid with no bidder among bids that have one. It is refused if a group, a limit or `--xor` makes
  the bidder matter.
- A column that is ignored, or two spellings of a name.

These are refused, with the line named:

- A price that is missing, NaN, infinite or not a number.
- A row that is cut off in the middle, or has more cells than the header, unless the extra cells
  continue its goods.
- An unknown status.
- Goods that a spreadsheet has turned into a date or a fraction.
- A note, or a line above the header, that reads like a rule. A line such as `Reserve: 500` is never
  applied. State the rule with its option, here `--reserve 500`, or delete the line. A line that
  states two rules needs both options.
"""
