"""The default policy. An agent asks four questions, and takes the first role that comes up.

1. Is the opening over? Greedy gives an allocation, and on a large auction AD3 gives good prices.
2. Is the part narrow? Then a sweep gets half of the time, if it will finish in time.
3. Are the finders owed time? Their share of the team's time is large while they gain, or while
   the pruning seen so far promises no proof, and small otherwise.
4. Which search leads? The one that closes the most of the tree per second. The auction's features
   name only the first leader. Each rival gets a slice of time in which to show that it is better.
"""

import math

import attrs

from bidboard.agents.policies.contract import Choice, Features, View
from bidboard.blackboard.report import Outcome

LARGE = 1500  # Alive bids, above which AD3 gives prices sooner than a tableau does.
HUGE = 8000  # Alive bids, above which a tableau's root alone takes much of a short deadline.
SHORT = 2.0  # Seconds.
DENSE = 0.55  # The share of conflicting pairs above which a clique search goes first.
TIGHT, LOOSE = 0.15, 0.25  # Gaps that say that the relaxation will prune well, and badly.
LIKELY_TRIAL = 0.03  # The leader's expected time that goes to a rival which the features favour,
UNLIKELY_TRIAL = 0.005  # and to any other.
MEASURING = 0.02  # The share of the time that goes to seeing whether a sweep would fit.
PATIENCE = 30.0  # With no deadline, a proof is promised if it is due within this many seconds more.


class Adaptive:
    def choose(self, view: View) -> Choice:
        leader = _leader(view)
        choice = _opening(view) or _sweeping(view, leader) or _finding(view, leader)
        return choice or _proving(view, leader) or _other(view)

    def learn(self, outcome: Outcome) -> None:
        """The board's statistics already hold all that this policy goes by."""


class BlindAdaptive(Adaptive):
    """The same without the auction's features, to show what observation alone achieves."""

    def choose(self, view: View) -> Choice:
        return super().choose(attrs.evolve(view, features=Features(0, 0, math.nan, math.nan)))


def _rate(view: View, search: str) -> float:
    """Over all its jobs, since single ones vary a lot."""
    stats = view.roles[search]
    return stats.closed / stats.seconds if stats.seconds else 0.0


def _gap_rate(view: View, search: str) -> float:
    """A role that has had little time is not judged by one lucky job."""
    stats = view.roles[search]
    return stats.gap_closed / (stats.seconds + 0.2 * view.elapsed + 0.05)


def _time_to_proof(view: View, search: str) -> float:
    """In seconds of one agent's work."""
    rate = _rate(view, search)
    return max(1 - view.closed, 0.0) / rate if rate else math.inf


def _horizon(view: View) -> float:
    return view.agents * min(view.time_left, PATIENCE + 10 * view.elapsed)


def _relaxation_is_weak(view: View) -> bool:
    return view.priced and view.gap > LOOSE and not view.features.conflict <= DENSE


def _suits_clique(view: View) -> bool:
    """Prices show the relaxation to be weak, or most bids conflict and it may yet be."""
    tight = view.priced and view.gap < TIGHT
    return (view.features.conflict > DENSE and not tight) or _relaxation_is_weak(view)


def _leader(view: View) -> str | None:
    order = ["clique", "trv", "lp"] if _suits_clique(view) else ["lp", "clique", "trv"]
    searches = sorted(view.of_kind("search"), key=lambda name: [*order, name].index(name))
    if not searches:
        return None
    # One that has no work while another has, and that nobody plays, is too large or has failed.
    searches = [name for name in searches if name in (*view.ready, *view.working)] or searches
    leader = searches[0]
    if not any(_time_to_proof(view, name) < _horizon(view) for name in searches):
        # None of them will finish, so what counts is how fast the gap shrinks.
        return max(searches, key=lambda name: _gap_rate(view, name) * (2 if name == leader else 1))
    for rival in searches[1:]:
        ours, theirs = view.roles[leader], view.roles[rival]
        doubt = 4.0 if theirs.seconds < 0.3 * ours.seconds else 1.0  # A short trial can be lucky.
        if rival == "lp" and _relaxation_is_weak(view):
            doubt *= 20  # It then closes its easy branches first, and crawls through the rest.
        if ours.seconds >= min(theirs.seconds, 0.3) and _rate(view, rival) > doubt * _rate(
            view, leader
        ):
            leader = rival
    return leader


def _opening(view: View) -> Choice | None:
    features = view.features
    if features.conflict > DENSE:
        # Pricing takes up to a microsecond an edge. By then a clique search has often finished.
        cost = 1e-6 * features.bids * features.bundle_size + 0.005
        to_go = min(
            (_time_to_proof(view, name) for name in view.of_kind("search")), default=math.inf
        )
        wanted = view.elapsed > cost and to_go > 5 * cost
        reason = "good prices will show whether the relaxation is tight"
    else:
        wanted, reason = view.alive > LARGE, "a large auction needs good prices first"
    greedy_begun = view.revenue > 0 or "greedy" in view.working or "greedy" not in view.ready
    free = "ad3" in view.ready and "ad3" not in view.working
    if wanted and greedy_begun and free and not view.priced:
        return Choice("ad3", reason, {"bids": view.alive})
    if "greedy" in view.ready:
        return Choice(
            "greedy", "a greedy allocation costs almost nothing", {"revenue": view.revenue}
        )
    return None


def _sweeping(view: View, leader: str | None) -> Choice | None:
    if "sweep" not in view.ready:
        return None
    total, swept = sum(stats.seconds for stats in view.roles.values()), view.roles["sweep"]
    if swept.nodes:  # The table fits, but the search may yet be faster.
        to_go = swept.seconds * ((view.alive + view.features.goods) / swept.nodes - 1)
        due = swept.seconds < total / 2 and to_go < view.time_left
    else:
        cost = 1.5e-4 + 2e-8 * view.alive * (view.features.bundle_size if view.features.bids else 5)
        to_go = math.inf if leader is None else _time_to_proof(view, leader)
        due = swept.seconds + cost < MEASURING * min(total, 10 * to_go)
    figures = {"seconds": swept.seconds}
    return Choice("sweep", "a narrow part needs no search", figures) if due else None


def _finding(view: View, leader: str | None) -> Choice | None:
    finders = [name for name in view.of_kind("find") if name in view.ready]
    if not finders:
        return None
    # A finder that has not been tried goes first, then the one that gains fastest.
    name = max(finders, key=lambda n: (not view.roles[n].jobs, view.roles[n].gain_per_second))
    share = 1.0 if leader is None else _finders_share(view, leader, finders)
    total = sum(stats.seconds for stats in view.roles.values())
    spent = sum(view.roles[finder].seconds for finder in view.of_kind("find"))
    spent += view.job_seconds * (1 + sum(view.kinds[role] == "find" for role in view.working))
    if spent > share * (total + view.agents * view.job_seconds) and share < 1:
        return None
    figures = {"share": share, "gain_per_second": view.roles[name].gain_per_second}
    return Choice(name, "a better allocation is now worth more than search", figures)


def _finders_share(view: View, leader: str, finders: list[str]) -> float:
    fruitless = min(view.roles[name].seconds_since_gain for name in finders)
    gaining = fruitless < max(0.1 * view.agents * view.elapsed, 0.02)
    searched = view.roles[leader].seconds
    if view.alive > LARGE and not view.features.conflict > DENSE:
        if view.alive > HUGE and view.elapsed + view.time_left < SHORT:
            return 1.0
        hurried = view.elapsed < 0.5 and view.time_left < SHORT
        return (1.0 if hurried else 0.8) if gaining else (0.6 if hurried else 0.3)
    if searched < min(0.4, 0.2 * view.time_left):
        return 0.0  # Most auctions of this size are proved before a finder could help.
    to_go = _time_to_proof(view, leader)
    if to_go < min(searched, view.time_left):
        return 0.0
    if to_go < _horizon(view):
        return 0.15 if gaining and not _suits_clique(view) else 0.02
    return 0.6 if gaining else 0.2


def _proving(view: View, leader: str | None) -> Choice | None:
    if leader is None:
        return None
    searches = view.of_kind("search")
    figures = {f"{name} closed per second": _rate(view, name) for name in searches}
    led = view.roles[leader].seconds
    expected = min(led + _time_to_proof(view, leader), _horizon(view))
    for rival in searches:
        likely = leader == "trv" or (rival != "trv" and not view.features.conflict <= DENSE)
        allowed = (
            min(LIKELY_TRIAL * expected, 2 * (led - 0.015)) if likely else UNLIKELY_TRIAL * led
        )
        due = rival != leader and view.roles[rival].seconds + view.job_seconds < allowed
        if due and rival in view.ready and rival not in view.working:
            return Choice(rival, f"a trial against {leader}", figures)
    reason = (
        "it closes the most of the tree per second" if led else "it suits the auction's features"
    )
    return Choice(leader, reason, figures)


def _other(view: View) -> Choice:
    name = min(view.ready, key=lambda name: view.roles[name].seconds)
    return Choice(
        name,
        "it has had the least time of the roles with work",
        {"seconds": view.roles[name].seconds},
    )
