"""How many cores a run may use."""

import os
from collections.abc import Iterator
from contextlib import suppress

_QUOTA_FILES = {"cgroup2": ["cpu.max"], "cgroup": ["cpu.cfs_quota_us", "cpu.cfs_period_us"]}


def usable_cores() -> int:
    """Those that this process may run on, or fewer under a CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *quotas()])


def quotas(process: str = "/proc/self") -> Iterator[int]:
    """In cores, rounded up: those of our control groups, version 1 or 2, and of their parents."""
    with suppress(OSError, ValueError):
        for folder, version in _group_folders(process):
            with suppress(OSError, ValueError):  # No quota is a missing file, "max" or -1.
                texts = (_read(os.path.join(folder, name)) for name in _QUOTA_FILES[version])
                quota, period = map(int, " ".join(texts).split())
                if quota > 0 and period > 0:
                    yield -(-quota // period)


def _group_folders(process: str) -> Iterator[tuple[str, str]]:
    paths = {}
    for line in _read(f"{process}/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = path
    for line in _read(f"{process}/mountinfo").splitlines():
        mount, _, system = (part.split() for part in line.partition(" - "))
        if system and system[0] in paths and (system[0] == "cgroup2" or _has_cpu(system[-1])):
            root, top = mount[3:5]  # A container may see only the groups below `root`.
            names = os.path.relpath(paths[system[0]], root).split("/")
            for depth in range(1 if ".." in names else len(names) + 1):
                yield os.path.join(top, *names[:depth]), system[0]


def _has_cpu(mount_options: str) -> bool:
    return "cpu" in mount_options.split(",")


def _read(path: str) -> str:
    with open(path, "rb") as file:
        return os.fsdecode(file.read())
