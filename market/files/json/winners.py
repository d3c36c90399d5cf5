"""Reads the winners back from what `bidboard solve --json` printed, or from a plain JSON list."""

import json
import os

from bidboard.market.errors import InputError
from bidboard.market.files.disk import read_text


def read_winners(path: str | os.PathLike[str]) -> list[int]:
    """The positions of the winning bids."""
    name = os.fspath(path)
    wanted = "give what `bidboard solve --json` prints, or a list of bids' positions such as [0, 3]"
    # Only numbers are read, so the names may be in any code page.
    text = read_text(path).decode(errors="replace")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{name}:{error.lineno}: bad JSON at column {error.colno}"
        raise InputError(f"{place}: {error.msg}; {wanted}") from None
    except (ValueError, RecursionError):
        document = None
    winners = document.get("winners") if isinstance(document, dict) else document
    if not isinstance(winners, list):
        raise InputError(f"{name}: it lists no winners; {wanted}")
    positions = []
    for number, winner in enumerate(winners, 1):
        position = winner.get("index") if isinstance(winner, dict) else winner
        if type(position) is not int or not 0 <= position < 2**31:
            raise InputError(f"{name}: winner {number} is not a bid's position; {wanted}")
        positions.append(position)
    return positions
