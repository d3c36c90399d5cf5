"""Environments in which to train a solver agent's policy. See docs/training.md.

They need the `gym` extra.
"""

from typing import Any

from bidboard._registration import register_with_gymnasium
from bidboard.gym.env import RoleEnv
from bidboard.gym.full_env import FullEnv
from bidboard.gym.observation import observe, role_for
from bidboard.gym.subjects import Subject
from bidboard.gym.trained import Trained

__all__ = ["RoleEnv", "Trained", "observe", "role_for", "team_env"]


def team_env(subject: Subject | None = None, **options: Any) -> Any:
    """Return a PettingZoo AEC environment, in which each solver agent is a learner of its own.

    It takes the subject and options of [`Roles-v1`](#roles-v1), and has its actions. The learners are
    `solver_0`, `solver_1` and so on, but for any agent that has a `policy` of its own. Whichever needs
    a job acts next, so they do not take even turns. No agent may join during an episode.

    A learner observes a dict with its `observation` and `action_mask`. They are of its own view at its
    last choice, which may differ from the others' in its part, its roles and the news that it has had.
    Before its first choice, the observation is a 1 and then zeros. Every learner gets the team's
    reward, and all end together.
    """
    from bidboard.gym.team import TeamEnv  # Only this needs PettingZoo.

    return TeamEnv(FullEnv(subject, **options))


register_with_gymnasium()
