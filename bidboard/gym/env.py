"""`Roles-v0`, in which an action is a role."""

import functools
from typing import Any

import numpy as np

from bidboard.agents.roles import BASIC_ROLES
from bidboard.agents.team.settings import Agents, Roles
from bidboard.gym.interfaces import Interface
from bidboard.gym.pupil import Asking, State
from bidboard.gym.stepping import SteppedEnv, episodes_of
from bidboard.gym.subjects import Subject
from bidboard.market.errors import InputError


class RoleEnv(SteppedEnv):
    """A Gymnasium environment in which the action is a solver agent's next role.

    It is the simpler of two. [`Roles-v1`](#roles-v1) shows more, and its actions have places too.

    It is `bidboard.gym.RoleEnv`, and has the id `bidboard/Roles-v0`. Importing `bidboard` registers
    that id, before or after `gymnasium` is imported. A program that does not import it can ask for
    `"bidboard.gym:bidboard/Roles-v0"`. An episode is one solve on the simulated clock, and every
    agent's choices are its steps.

    Args:
        subject: What to train on. It may be an auction, a file, a folder, a pattern, or a list of
            those, of which each episode draws one auction at random. It may be a function from a
            NumPy generator to an auction. Or it may be a scenario, its `.toml` or `.py` file or its
            name, whose rounds are then the episodes.
        roles: The actions, in order, given as for `solve`. By default they are the scenario's, if it
            lists any, or else `lp`, `core`, `clique`, `ad3`, `greedy` and `trv`.
        agents: The team's size, or its [tables](solving.md#unequal-agents). By default it is the
            scenario's, or else 1. An agent with a `policy` of its own follows that, and takes no steps.
            One with `roles` of its own adds those to the actions, and the mask keeps it to them.
        news_delay, news_loss: As for `solve`. By default they are the scenario's, or else 0.
        time_limit: Simulated seconds for an episode. By default it is the scenario's deadline, or
            else 1.
        trial: Whether every search works on trial. A policy that is trained so needs `own_trees =
            True`.
        hand_over: Whether searches may hand subtrees to each other. A policy that is trained so needs
            `hand_to` in its choices.
        auctions: Another name for `subject`.

    Every file is read when the environment is made, so a bad one raises `InputError` there. Auctions
    may have rules or be tenders. With several units, one of the `roles` must be able to take them.

    A list of auctions is looked at on each reset, so a curriculum may change it. The workers of an
    async vector environment have copies of the list, so make a new vector environment whenever it
    changes. Workers may be forked or spawned.

    `copy.deepcopy` and `pickle` copy an environment, even in the middle of an episode. At its first
    step the copy plays the episode so far again, and in a scenario also the run's earlier rounds.
    """

    def __init__(
        self,
        subject: Subject | None = None,
        *,
        roles: Roles | None = None,
        agents: Agents | None = None,
        news_delay: float | None = None,
        news_loss: float | None = None,
        time_limit: float | None = None,
        trial: bool = False,
        hand_over: bool = False,
        auctions: Subject | None = None,
        render_mode: None = None,
    ) -> None:
        if subject is not None and auctions is not None:
            raise InputError("auctions is another name for subject, so give only one of them")
        if (subject := auctions if subject is None else subject) is None:
            raise InputError("give a subject: some auctions, or a scenario such as 'conference'")
        for name, value in {"trial": trial, "hand_over": hand_over}.items():
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{name} must be true or false, not {value!r}")
        team = {"roles": roles, "agents": agents, "news_delay": news_delay, "news_loss": news_loss}
        interface = functools.partial(Interface, own_trees=bool(trial), hand_over=bool(hand_over))
        super().__init__(
            episodes_of(subject, team, time_limit, BASIC_ROLES), interface, render_mode
        )

    def _facts(self, state: State) -> dict[str, Any]:
        if isinstance(state, Asking):
            return {"agent": state.agent}
        return {key: value for key, value in state.facts.items() if key != "gap_integral"}
