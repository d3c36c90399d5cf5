"""A package is the set of goods that one cell of a table lists.

The goods are separated by `;`, or else by a bar, a comma or a line break. `--separator` names
another mark. A package may also be in words, where the rest of the table bears that reading out.

| written | means |
| --- | --- |
| `1 and 3`, `A & B`, `A+B`, `1 3`, `Lots 1, 2 & 4` | those goods |
| `1-3`, `1 to 3`, `A-C`, `I-III` | a range, with both ends |
| `AB` | A and B, if there are bids for each |
| `All`, `Whole`, `Both`, `all but 2` | every good that the file names, or all but some |
| `2x court`, `court x2`, `2 seats`, `seat;seat` | several units, whose supply must be stated |
| `R&D lab`, `Bed and breakfast`, `A-1`, `700 MHz` | one good, unless its parts are goods too |

`A or B`, `any 2`, `the rest` and `#N/A` are refused. To offer a choice, write a row for each
package and put the rows in one `group`. A text that may be one good or two, such as `desk and lamp`
beside a bid for `desk` alone, is refused too. Write `desk;lamp` for two goods, or give
`--separator ';'` for one.

Names of bidders, goods and groups that differ only in case, spacing, punctuation or markup count as
one name. The first spelling is kept, with a warning. So `North Co` is `north co.`, and `Lot 1` is
`1`, but `1.1` is not `11`, and `C` is not `C++`. Bidders that differ only in an accent, or in `Ltd`
and the like, are refused if a limit or `--xor` makes it matter whether they are one.

`--exact-names` takes every name as it is written, and reads no package in words. Files that
bidboard wrote are read in that way without the option. These are JSON with both `format` and
`goods`, and CSV with bidboard's own header and prices such as `10.0`. pandas can write the same
CSV, so there a clear package, such as `AB` beside `A` and `B`, is still read as a package, with a
warning. Lists of goods that end in `;` prevent that, and bidboard writes them so where needed.
"""
