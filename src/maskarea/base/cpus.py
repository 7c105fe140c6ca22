"""How many CPUs this process may keep busy."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator

from maskarea.base.errors import RequestError


def thread_count(threads: int | None) -> int:
    """What a caller asked for, or else the default."""
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise RequestError(f"threads must be a whole number from 1 up, not {threads!r}.")
    return threads or usable_cpus()


def usable_cpus() -> int:
    """A container sees all of its host's CPUs. Threads beyond its quota would only take turns, and use memory."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([visible, *cpu_quotas("/proc/self/cgroup", "/sys/fs/cgroup")])


def cpu_quotas(memberships: str, mount: str) -> Iterator[int]:
    """The quota of the process's control group and of each above it, in CPUs, rounded up."""
    for line in _text(memberships).splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        # Inside a container the group's own folder may be the mount itself, so missing folders are passed over.
        steps = group.rstrip("/").split("/")
        for folder in ("/".join(steps[:depth]) for depth in range(1, len(steps) + 1)):
            if controllers:  # version 1
                limit = [_text(f"{mount}/cpu{folder}/cpu.cfs_{name}_us").strip() for name in ("quota", "period")]
            else:
                limit = _text(f"{mount}{folder}/cpu.max").split()
            if len(limit) == 2 and all(each.isdigit() and int(each) for each in limit):  # no limit is "max" or -1
                yield math.ceil(int(limit[0]) / int(limit[1]))


def _text(path: str) -> str:
    try:
        with open(path, encoding="ascii", errors="surrogateescape") as file:  # noqa: PTH123  (pathlib is slow to import)
            return file.read()
    except OSError:
        return ""
