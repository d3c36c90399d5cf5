"""In an Excel workbook, one sheet holds the bids as a [table](#tables), and others may hold rules.

### Sheets of lots and bidders

Such a sheet has one lot (a good) or one bidder to a row, under the titles that a table of bids
would use.

- A sheet of lots may give each lot's supply (also titled seats or quantity), its reserve and its
  status. A reserve is for one unit, or per acre beside a column of acres. A withdrawn lot has no
  supply. A listed lot is part of the auction even if nobody bids for it.
- A sheet of bidders may give each bidder's budget, max lots, max wins and status. A barred bidder
  wins nothing.
- On a sheet called `Reserves` or `Budgets`, a column of prices or amounts states that rule.

These are refused:

- A column that looks like any other rule, or a quantity that may be only a lot's size. `--column`
  settles both.
- A listed name that has a rule and is in no bid, while the bids have a name that is not listed.
- A package that another sheet defines and a bid names. Write its lots in the bid instead.
- A rule in words or in another shape in a sheet's first 50 rows, such as `Max lots per bidder`
  beside a 2. The rule's option settles it: `--max-lots 2`, or `--max-lots none`.

### Cells that do not show what they hold

- **A formula** is read as its saved result. One that was never calculated is refused. So is a
  result of 0 or of empty text, in a workbook that asks to be recalculated.
- **An error,** such as `#N/A`, is refused. Errors and formulas do not matter in a column that is
  not read.
- **A hidden or filtered row,** a hidden column or a hidden sheet of rules is refused until you give
  `--hidden skip` or `--hidden read`. But a hidden column is read if it is the only one for prices,
  goods or bidders.
- **Text that is struck through** is refused until you give `--struck skip` or `--struck read`.
  Skipping a price, a bidder or all the goods skips the row.
- **A comment** that says "withdrawn" or the like is refused.
- **A merged cell** holds for each of its rows, and a header may be two rows high. A merged price
  needs a `bid id` column, to say whether its rows are one bid.
- **Goods shown as `101,102`** but stored as the number 101102 are read as that list if those goods
  are named elsewhere, and are refused if in doubt. Goods stored as a fraction or a date are
  refused.
- **An escape,** such as `_x000D_` for a carriage return, is read as the character that a
  spreadsheet shows. Any line end is a line break, as in CSV.

### Other kinds of workbook

Only `.xlsx` is read, and `.xlsm` with its macros ignored. Other kinds are recognised by their
content, and the refusal says what to do:

- Save Strict Open XML (which also ends in `.xlsx`), `.xls`, `.xlsb`, `.ods`, or a table in XML or
  HTML, as an ordinary Excel Workbook or as CSV.
- Export an Apple Numbers file to Excel or CSV.
- Save a copy of an encrypted workbook without its password.
"""
