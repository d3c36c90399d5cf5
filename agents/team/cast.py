"""The roles that a team may take. What they need for several units is loaded when it is first met."""

from bidboard.agents.roles.contract import ModelName
from bidboard.agents.runtime.plugins import blaming
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import RULES
from bidboard.market.errors import InputError
from bidboard.market.jit import load_kernels


def may_have_units(auction: Auction) -> bool:
    return any(RULES[rule].needs_units for rule in auction.rules.stated())


class Cast:
    """A team's roles by name: what makes each, and what its class declares."""

    def __init__(self, settings: TeamSettings) -> None:
        self.makers = settings.role_makers()
        self.lineups = [tuple(name for name, _ in lineup) for lineup in settings.lineups()]
        self._roles = {name: make() for name, make in self.makers.items()}
        self.kinds: dict[str, str] = {name: role.kind for name, role in self._roles.items()}
        self.trusted = all(role.trusted is True for role in self._roles.values())
        self._able: dict[ModelName, tuple[str, ...]] = {}
        self.able("single-unit")

    @property
    def divisible(self) -> tuple[ModelName, ...]:
        """The problems that may be split. A part of a multi-unit one may have single units only."""
        searches = (role for role in self._roles.values() if role.kind == "search")
        both = any("single-unit" in role.auction_models for role in searches)
        return ("single-unit", "multi-unit") if both else ("single-unit",)

    def able(self, model: ModelName) -> tuple[str, ...]:
        """The roles that understand such problems, with their kernels loaded."""
        if model not in self._able:
            names = tuple(n for n, role in self._roles.items() if model in role.auction_models)
            for name in names:
                with blaming("role", name):
                    self._roles[name].compile_for(model)
            self._able[model] = names
            load_kernels()
        return self._able[model]

    def check(self, model: ModelName) -> None:
        """Refuse a problem that no role understands."""
        if model != "single-unit" and not self.able(model):
            raise InputError(
                f"none of the roles {', '.join(self.makers)} takes goods with several units, or limits "
                "on bidders; add one of lp, core, tabu, ad3, of which lp proves the winners"
            )
