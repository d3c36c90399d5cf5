import pytest

from tests.bidboard.viewer.support import SMALL, serving


@pytest.fixture(scope="module")
def building():
    with serving("smart-building", overrides=SMALL, agents=3) as served:
        yield served


@pytest.fixture
def demo(building):
    """A small building, paused at its start."""
    building.do("speed", speed=1)
    building.do("slow_motion", on=True)
    building.rewind()
    return building
