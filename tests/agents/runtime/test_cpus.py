import math

import pytest

import bidboard
from bidboard.market import cpus


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "400000 100000"}, 2),
        (
            "5:memory:/x\n4:cpu,cpuacct:/docker/unseen",
            {"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"},
            0.5,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
        ("nonsense", {"cpu.max": ""}, math.inf),
    ],
)
def test_a_quota_is_read_from_either_version_of_control_groups(tmp_path, groups, files, quota):
    texts = {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{n}": t for n, t in files.items()}
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cpus._quota(tmp_path) == quota


@pytest.mark.parametrize(("quota", "size"), [(0.5, 1), (2.5, 3), (math.inf, 8)])
def test_the_default_team_keeps_to_the_quota(monkeypatch, quota, size):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cpus, "_quota", lambda _: quota)
    assert bidboard.TeamSettings().team_size(simulated=False) == size
