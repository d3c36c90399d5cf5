"""A Gymnasium environment in which the action is a solver agent's next role. See docs/training.md.

It needs the `gym` extra.
"""

from bidboard._registration import register_with_gymnasium
from bidboard.gym.env import RoleEnv
from bidboard.gym.observation import observe, role_for

__all__ = ["RoleEnv", "observe", "role_for"]

register_with_gymnasium()
