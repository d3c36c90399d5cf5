"""What a `Result`, a `Run` and a `Recording` can do with their tables."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from bidboard.blackboard.tables.columns import COLUMNS, TYPES
from bidboard.blackboard.tables.table import Kept
from bidboard.market.checks import check_number, one_of
from bidboard.market.errors import InputError
from bidboard.market.files.writers.rows import frame_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Tabled:
    """These are methods of a `Result` or a `Run` that kept the table `jobs`, and of any `Recording`.

    Each returns a Matplotlib figure, in the colours that the demo gives the roles.
    """

    __slots__ = ()
    _tables: Mapping[str, Kept]

    def _kept(self, *names: str) -> Mapping[str, Kept]:
        """Those of these tables that it has, and perhaps others. A recording makes them when asked."""
        return self._tables

    def _frame(self, name: str, usual: str) -> Any:
        table = self._table(self._kept(one_of("table", name, [usual, *COLUMNS])), name)
        frame = frame_of(list(table.columns), table.read())
        return (
            frame
            if len(frame)
            else frame.astype({n: TYPES[kind] for n, kind in table.columns.items()})
        )

    def plot_roles(self, round: int | None = None) -> "Figure":
        """Draw who played which role when, with a lane for each solver agent that finished a job.

        For a solve, or for one `round`, each bar is a job, and a diamond marks a switch if `switches`
        were kept. For a whole run, each round is divided by the time that the agent spent in each role.
        """
        from bidboard.blackboard.figures.roles import plot_jobs, plot_shares

        kept = self._kept("jobs", "switches")
        jobs = self._table(kept, "jobs")
        if round is None and "round" in jobs.columns:
            return plot_shares(jobs.dicts(), "Roles in each round")
        switches = self._of_round(kept["switches"], round) if "switches" in kept else []
        title = "Roles" if round is None else f"Roles in round {round}"
        return plot_jobs(self._of_round(jobs, round), switches, title)

    def plot_tree(self, round: int | None = None) -> "Figure":
        """Draw the search tree, with each node in the colour of its role in the table `nodes`.

        A node's area shows the time spent on it and below it. Of a large tree, the 150 nodes with the
        most are drawn. For a run, the default is the `round` whose search took longest.
        """
        from bidboard.blackboard.figures.tree import plot_tree

        nodes = self._table(self._kept("nodes"), "nodes")
        if round is None and "round" in nodes.columns:
            longest = max(nodes.dicts(), key=lambda node: node["seconds_below"], default=None)
            round = None if longest is None else longest["round"]
        return plot_tree(self._of_round(nodes, round), "" if round is None else f"Round {round}")

    def _of_round(self, table: Kept, number: int | None) -> list[dict[str, Any]]:
        if number is not None:
            if "round" not in table.columns:
                raise InputError("a single solve has no rounds, so leave out round")
            check_number("round", number, 0, len(getattr(self, "rounds", ())) - 1, whole=True)
        return [row for row in table.dicts() if row.get("round") == number]

    def _table(self, kept: Mapping[str, Kept], name: str) -> Kept:
        if name not in kept:
            asked = "jobs" if name == "nodes" else name
            raise InputError(f'the table {asked} was not kept; ask for it with tables=["{asked}"]')
        return kept[name]
