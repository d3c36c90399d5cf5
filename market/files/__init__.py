"""bidboard recognises an auction file by its content, and the file may be gzipped.

| format | what it holds | read | written |
| --- | --- | --- | --- |
| [CSV](#tables) | a row for each bid, with names and rules | yes | yes |
| [xlsx](#workbooks) | the same, and sheets of lots and bidders | yes | no |
| [JSON](#json) | bids with names and rules | yes, also SATS's | yes |
| [CATS](#cats-and-sats) | numbered goods, and XOR groups | yes, also SATS's | yes |
| [Lau-Goh, OR-Library](#layouts-of-bare-numbers) | bare numbers | yes | no |
| [LP, MPS](#lp-and-mps) | an integer program for other solvers | no | yes |

If bidboard might be wrong about what a file means, it refuses the file with an `InputError` that
says what to type. It gives an `InputWarning` for something odd that has one clear meaning. An
auction with no bids is allowed, and has revenue 0.

These make no difference: a byte-order mark, UTF-16, any line ends, blank rows, a title above the
header, letter case in headers, semicolons or tabs for commas, decimal commas, thousands marks and
currency signs in a table, and a Markdown fence around the file. A truncated file is noticed unless
what is left is a whole row, as when a CSV file is cut within its last number or name.

### Versions

Later releases will read all of these versions.

- A JSON auction has version 1, or version 2 if it holds quantities or rules. So a release that
  knows only version 1 refuses such a file, and does not ignore a rule.
- Scenario and study files say `version = 1`, which is assumed if they do not.
- [Recordings](events.md) and a study's `runs.jsonl` carry version 1 in their first line.

### Limits of size

Counts in a header and unpacked sizes are checked before memory is spent on them.

| what | at most |
| --- | --- |
| bids | 10,000,000 |
| goods, with dummy goods | 10,000,000 |
| a price | 10²⁵⁰ |
| CATS, bare numbers or a recording, unpacked | 1 GiB |
| CSV, JSON or xlsx, unpacked | 256 MiB |
| TOML | 1 MiB |
| unpacked size over packed size, once past 8 MiB | 100 |
| a sheet | 1,048,576 rows and 20,000,000 cells |
| levels of nesting in JSON and TOML, or of scenarios that extend each other | 32 |
"""

# This folder: all reading and writing of files. `door.py` is the way in for auctions.
