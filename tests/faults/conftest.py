import pytest

STUDY = """
clock = "simulated"
seeds = {seeds}
time_limits = [0.05]
policies = ["adaptive"]
auctions = ["{auction}"]
"""


@pytest.fixture
def plan(files, tmp_path):
    """Writes a study of so many short runs."""

    def write(seeds):
        path = tmp_path / "plan.toml"
        path.write_text(STUDY.format(seeds=seeds, auction=files["middling"]))
        return path

    return write
