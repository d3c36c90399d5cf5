"""The releases of numba whose private parts, and those of their llvmlite, we have tested."""

import numba

TESTED = tuple(f"0.{minor}." for minor in range(61, 69))
KNOWN_NUMBA: bool = numba.__version__.startswith(TESTED)
