"""The grader keeps within the limits of its container."""

from pathlib import Path

import pytest

from grader.base.limits import share_of_machine
from tests.support.shell import write

MIB = 1 << 20
VERSION_1 = {"cpu/a/cpu.cfs_quota_us": 50000, "cpu/a/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    "groups, files, cores, mebibytes",
    [
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 16, 2048),
        ("0::/", {"cpu.max": "50000 100000", "memory.max": 768 * MIB}, 1, 640),
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/memory.max": 5248 * MIB}, 3, 1024),
        ("4:memory:/a\n1:cpu:/a", {**VERSION_1, "memory/memory.limit_in_bytes": 768 * MIB}, 1, 640),
    ],
)
def test_cores_and_memory_follow_the_control_groups(groups, files, cores, mebibytes):
    write("proc/self/cgroup", groups)
    for name, text in files.items():
        write(f"sys/fs/cgroup/{name}", str(text))
    assert share_of_machine(Path(), 16, 1 << 40) == (cores, mebibytes * MIB)
