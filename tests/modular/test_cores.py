"""The number of workers, within control groups that are laid out in a temporary folder."""

import os

import pytest

from ore_extras import options
from ore_extras.modular import cores

V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw"


@pytest.mark.parametrize(
    "group, root, system, quotas, expected",
    [
        ("0::/", "/", V2, {".": "150000 100000"}, 2),
        ("0::/", "/", V2, {".": "max 100000"}, None),
        ("0::/a/b", "/", V2, {"a": "300000 100000", "a/b": "max 100000", "c": "1 1"}, 3),
        ("0::/a/b", "/", V2, {"a": "300000 100000", "a/b": "1000 100000"}, 1),
        ("0::/a/b", "/", V2, {".": "8 1", "a": "", "a/b": "5 0"}, 8),
        ("0::/../a", "/", V2, {".": "1 1"}, None),
        ("3:cpuset:/c\n2:cpu,cpuacct:/a/b", "/", V1, {"a": "4 1", "a/b": "-1 1", "c": "1 1"}, 4),
        ("2:cpu,cpuacct:/docker/x/a", "/docker/x", V1, {".": "6 1", "a": "5 1"}, 5),
        ("2:cpu,cpuacct:/other", "/docker/x", V1, {".": "6 1"}, None),
        ("2:cpuset:/", "/", "cgroup cgroup rw,cpuset", {".": "6 1"}, None),
        ("nonsense", "/", V2, {}, None),
    ],
)
def test_quota(tmp_path, group, root, system, quotas, expected):
    top = tmp_path / "control groups"
    names = ["cpu.max"] if system == V2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
    for folder, text in quotas.items():
        (top / folder).mkdir(parents=True, exist_ok=True)
        for name, content in zip(names, [text] if system == V2 else text.split()):
            (top / folder / name).write_text(content + "\n")
    place = str(top).replace(" ", r"\040")
    (tmp_path / "cgroup").write_text(group + "\n")
    (tmp_path / "mountinfo").write_text(
        f"1 0 8:1 / / rw - ext4 /dev/root rw\n2 1 0:3 {root} {place} rw shared:4 - {system}\n"
    )
    assert cores._quota(tmp_path) == expected


def test_a_system_without_control_groups(tmp_path):
    assert cores._quota(tmp_path) is None


@pytest.mark.parametrize(
    "workers, quota, expected", [(None, None, 8), (None, 3, 3), (None, 20, 8), (5, 3, 5)]
)
def test_worker_count(monkeypatch, workers, quota, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(cores, "_quota", lambda _: quota)
    monkeypatch.setattr(options, "workers", workers)
    assert cores.worker_count() == expected
