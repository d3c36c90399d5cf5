"""A mark for values that a cluster's workers should get only once."""


class Bulky:
    """A large value that many jobs take."""
