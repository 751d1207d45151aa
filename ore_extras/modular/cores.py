"""How many workers this process can keep busy."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..options import options


def worker_count() -> int:
    if options.workers is not None:
        return int(options.workers)
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min(cores, _quota(Path("/proc/self")) or cores)


@cache
def _quota(process: Path) -> int | None:
    """The cores, rounded up, that the strictest control group around a process allows."""
    quotas = []
    with suppress(OSError, ValueError):
        for folder, names in _control_groups(process):
            # A group without a quota has no such files, or says "max" or -1.
            with suppress(OSError, ValueError):
                time, period = (
                    int(word) for n in names for word in (folder / n).read_text().split()
                )
                if time > 0 and period > 0:
                    quotas.append(math.ceil(time / period))
    return min(quotas, default=None)


def _control_groups(process: Path) -> Iterator[tuple[Path, list[str]]]:
    """The folders of the process's groups and of those above, with the names of the quota's files."""
    groups = {}
    for line in os.fsdecode((process / "cgroup").read_bytes()).splitlines():
        _, controllers, group = line.split(":", 2)
        groups.update(dict.fromkeys(controllers.split(","), Path(group)))
    for line in os.fsdecode((process / "mountinfo").read_bytes()).splitlines():
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        if system[0] == "cgroup2":
            own, names = groups.get(""), ["cpu.max"]
        elif system[0] == "cgroup" and "cpu" in system[-1].split(","):
            own, names = groups.get("cpu"), ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        # In a container the mount shows only the groups below its root.
        root, top = map(_unescaped, mount[3:5])
        if own is not None and own.is_relative_to(root) and ".." not in own.parts:
            inner = own.relative_to(root)
            yield from ((top / folder, names) for folder in (inner, *inner.parents))


def _unescaped(path: str) -> Path:
    return Path(re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path))
