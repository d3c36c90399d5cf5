"""The roles that a team may take, for each model. Those for several units load when first needed."""

from bidboard.agents.roles import MULTI_UNIT
from bidboard.agents.roles.contract import ModelName
from bidboard.agents.team.settings import RoleMaker, TeamSettings
from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import RULES
from bidboard.market.errors import InputError
from bidboard.market.jit import load_kernels


def may_have_units(auction: Auction) -> bool:
    return any(RULES[rule].needs_units for rule in auction.rules.stated())


class Cast:
    def __init__(self, settings: TeamSettings) -> None:
        self._settings = settings
        self._makers = {"single-unit": settings.role_makers()}
        self.names = list(self._makers["single-unit"])
        self.searches = any(make().kind == "search" for make in self.makers("single-unit").values())

    def makers(self, model: ModelName) -> dict[str, RoleMaker]:
        if model not in self._makers:
            self._makers[model] = self._settings.role_makers(model)
            load_kernels()
        return self._makers[model]

    def check(self, model: ModelName) -> None:
        """Refuse a problem that no role understands."""
        if model != "single-unit" and not any(
            model in m().auction_models for m in self.makers(model).values()
        ):
            raise InputError(
                f"none of the roles {', '.join(self.names)} takes goods with several units, or limits "
                f"on bidders; add one of {', '.join(MULTI_UNIT)}, of which lp proves the winners"
            )
