"""The one place that tells single units from several: which code does a role's work on each."""

import functools
import importlib
from typing import Any

from bidboard.agents.roles.contract import ModelName

BOTH_MODELS: tuple[ModelName, ...] = ("single-unit", "multi-unit")
_ENGINES = {
    "searcher": ("lp.searcher.LpSearcher", "multiunit.searcher.UnitsSearcher"),
    "prices": ("ad3.job.bound_node", "multiunit.prices.bound_root"),
    "neighbourhoods": ("core.methods.Neighbourhoods", "multiunit.neighbourhood.Neighbourhoods"),
    "walks": ("core.methods.AnnealedCore", "multiunit.tabu.TabuWalks"),
    "exact": ("core.methods.ExactCore",),
}


@functools.cache
def engine(name: str, model: ModelName) -> Any:
    """It is imported on first use, so that nobody compiles kernels for a model that they never meet."""
    module, _, attribute = _ENGINES[name][BOTH_MODELS.index(model)].rpartition(".")
    return getattr(importlib.import_module(f"{__package__}.{module}"), attribute)
