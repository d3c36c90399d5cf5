"""What a user sees when the input is at fault, or an audit fails."""

import contextlib
import difflib
import warnings
from collections.abc import Iterable, Iterator


class InputError(ValueError):
    """A file, an option or an argument is at fault.

    This is a `ValueError`. Its message is one line that names the place and the cause.
    """


class InputWarning(UserWarning):
    """The input is odd, but has one clear meaning, so the work goes on. This is a `UserWarning`."""


class AuditError(Exception):
    """An [audit](../proofs.md) failed: a step of the solve wrongly ruled out the `witness`.

    Attributes:
        cause: What the step did. It numbers the bids as they are after presolve, in the `Problem`.
        role: The role whose job took the step, or "presolve", or "board".
        node: The number of the job's node, as events give it, or None if the job had no node.
    """

    def __init__(self, cause: str, role: str = "board", node: int | None = None) -> None:
        super().__init__(cause, role, node)
        self.cause, self.role, self.node = cause, role, node

    def __str__(self) -> str:
        place = "" if self.node is None else f" at node {self.node}"
        return f"{self.role}{place} cut off the witness: {self.cause}"


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


@contextlib.contextmanager
def placed(place: str) -> Iterator[None]:
    """Put `place` before the message of any `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest right one."""
    names = list(known)
    by_case = {known.casefold(): known for known in names}
    nearest = difflib.get_close_matches(name, names, n=1)
    if alike := difflib.get_close_matches(name.casefold(), by_case, n=1):
        nearest = [by_case[alike[0]]] if not nearest or alike[0] == name.casefold() else nearest
    listed = ", ".join(names if len(names) <= 30 else [*names[:10], f"and {len(names) - 10} more"])
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {listed}"
    return InputError(f"unknown {what} {name!r}; {hint if names else 'there are none'}")
