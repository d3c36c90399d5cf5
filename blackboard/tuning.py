"""The numbers that steer scheduling and the board's estimates."""

from collections.abc import Mapping
from typing import TypeVar

import attrs

from bidboard.market.checks import within
from bidboard.market.errors import InputError, unknown

Number = TypeVar("Number", int, float)


def _number(default: Number, low: float = 0.0, high: float = 1e6) -> Number:
    return attrs.field(default=default, validator=within(low, high, whole=isinstance(default, int)))


@attrs.frozen(kw_only=True)
class Tuning:
    """These numbers steer how the solver team schedules its jobs and judges its roles.

    They change how long a proof takes, and never what is proved. The defaults suit most auctions, and
    the parameters are here so that you can study them. All times are in seconds.

    Set one with `--tuning longest_job=0.01` on the command line, `tuning={"longest_job": 0.01}` in
    `solve`, or `team.tuning.longest_job` in a scenario. A study can sweep it as
    `"tuning.longest_job"`. A policy reads the values from `view.tuning`, and a role from
    `turn.board.tuning`.

    ### How long a job is

    An agent can switch only between jobs, and each job has a fixed cost. So jobs start short, and
    grow as the work on a board goes on. A job does not grow beyond the total time that its role has
    had there.

    Attributes:
        shortest_job: The length of the first jobs.
        longest_job: The length at which jobs stop growing. It holds even if `shortest_job` is longer.
            With latency, both are raised so that a job is worth its journey.
        pair_growth: With one or two agents, a job lasts this share of the time that the team has been
            at the board.
        team_growth: The same share, with more agents.
        idle_growth: The same share while an agent waits for work, and in a large team.

    ### How searches share their nodes

    Attributes:
        few_open: While fewer nodes than this are open, each is soon taken, so searches hand nodes
            back with warm starts.
        barely_begun: A search that leaves over this share of its node gives the node back whole, and
            not in many small pieces.
        guest: A role that has had less than this share of the team's time hands branches back to a
            shared tree only for agents that wait.
        take_over: A trial on the root becomes the board's tree once it has had this many times that
            tree's seconds.
        cheap_branch: Divide the time that a node is expected to take by its number of bids. A branch
            is handed over if it is expected to take less than this many times that. With 0, none is.
        head_start: During this many first jobs of another agent's search, a built-in policy may wait
            for a node from it, and not start a rival search.
        large_team: A team of more agents than this is large. On the wall clock, only as many of them
            are active as there are CPUs. More active agents than this are scheduled so as to keep them
            all supplied with nodes.
        heavy: In a large team, a node is split at once if it weighs over this many times one agent's
            even share of what is left.
        first_woken: In a large team, a change to the board wakes this many waiting agents.

    ### How time is shared among parts

    These apply when the auction falls into parts, and the policy does not choose the part itself.

    Attributes:
        first_stay: The least time that an agent stays at a part before it looks for a more urgent
            one. Later stays are half of all the work on that part.
        first_share: That least stay is at most this share of the part's time to the deadline.
        more_urgent: An agent moves if another part is this many times as urgent. Moving loses its
            roles' warm state.
        least_share: The time to the deadline is shared among the parts by their sizes, but none is
            told that it has fewer seconds than this.

    ### How much time goes into presolve and splitting

    A separator is a few goods or bids that, once decided, leave independent parts. Each way to decide
    them is one of its branches.

    Attributes:
        presolve_share: Presolve's budget, as a share of the time limit.
        presolve_seconds: The upper limit on that budget.
        split_share: The share of a board's time that may go into looking for parts in vain.
        worth_dividing: Nobody looks for the parts of a node that the search is expected to close in
            less time than this.
        branch_seconds: What one branch of a separator is taken to cost. A separator is used once the
            board has had that time for each of its branches.
        down_payment: A separator that is found during the search is used once the board has had this
            share of the expected cost of all its branches.

    ### How the board judges a role

    These shape the figures in `RoleStats`.

    Attributes:
        fade: In rates such as `closed_per_second`, each new job multiplies the influence of the
            earlier ones by this.
        untried: A role that achieves nothing in its first job is taken to need this many times as
            long for a proof.
        proof_fall: The gap counts as closed once its natural logarithm has fallen by this much.
        largest_fall: The most that one job's fall in that logarithm counts for.
        look_back: To see how a role's closed weight grows, the board compares it with the weight at
            the role's time so far divided by this.
        many_nodes: After this many nodes, a search that narrows the gap but closes little weight has
            its estimate lengthened.
        hopeless: The largest factor by which it is lengthened.
    """

    # How long a job is.
    shortest_job: float = _number(1.5e-3, 1e-9)
    longest_job: float = _number(30e-3, 1e-9)
    pair_growth: float = _number(1 / 2)
    team_growth: float = _number(1 / 6)
    idle_growth: float = _number(1 / 32)
    # How searches share out their nodes.
    few_open: int = _number(32)
    barely_begun: float = _number(0.9, high=1)
    guest: float = _number(0.1, high=1)
    take_over: float = _number(1.5, 1)
    cheap_branch: float = _number(2.0)
    head_start: int = _number(3)
    large_team: int = _number(16)
    heavy: float = _number(2.0)
    first_woken: int = _number(4, 1)
    # How time is shared among the parts, and how much goes into making them.
    first_stay: float = _number(0.02)
    first_share: float = _number(0.3)
    more_urgent: float = _number(2.0, 1)
    least_share: float = _number(0.01)
    split_share: float = _number(0.02)
    branch_seconds: float = _number(1e-3, 1e-9)
    down_payment: float = _number(0.05, 1e-6)
    worth_dividing: float = _number(0.01)
    presolve_share: float = _number(0.08, 1e-6, 1)
    presolve_seconds: float = _number(1.0)
    # How the board judges a role.
    fade: float = _number(0.75, high=1)
    untried: float = _number(100.0, 1e-3)
    proof_fall: float = _number(10.0, 1e-3)
    largest_fall: float = _number(3.0)
    look_back: float = _number(2.5, 1.1)
    many_nodes: int = _number(30)
    hopeless: float = _number(10.0, 1)


DEFAULT = Tuning()


def tuning_of(changes: Mapping[str, float]) -> Tuning:
    for name in changes.keys() - attrs.fields_dict(Tuning).keys():
        raise unknown("tuning parameter", str(name), attrs.fields_dict(Tuning))
    try:
        return attrs.evolve(DEFAULT, **changes) if changes else DEFAULT  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"tuning.{error}") from None
