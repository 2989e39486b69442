"""The memory and cores that a container or a batch job allows this process."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIP, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def memory_limit() -> float:
    """In bytes. Slurm may end a job at its limit without using a control group."""
    megabytes = _variable("SLURM_MEM_PER_NODE"), _variable("SLURM_MEM_PER_CPU") * _slurm_cores()
    limits = [
        _numbers(group / name)[0]
        for group in _groups("memory")
        for name in ("memory.max", "memory.limit_in_bytes")
    ]
    return min(2**20 * min(megabytes), *limits, math.inf)


def core_limit() -> float:
    """A container's quota of processor time, in cores."""
    limits = [_slurm_cores()]
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            quota, *period = (number for name in names for number in _numbers(group / name))
            if math.isfinite(quota) and period:
                limits.append(quota / period[0])
    return min(limits)


def _slurm_cores() -> float:
    return _variable("SLURM_CPUS_ON_NODE")


def _groups(controller: str) -> Iterator[Path]:
    """This process's control groups, of version 1 or 2, and their parents, whose limits apply."""
    with suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (GROUPS / controllers / each for each in (own, *own.parents))


def _numbers(file: Path) -> list[float]:
    try:
        return [_limit(word) for word in file.read_text().split()] or [math.inf]
    except OSError:
        return [math.inf]


def _variable(name: str) -> float:
    return _limit(os.environ.get(name, ""))


def _limit(word: str) -> float:
    """No limit is written as "max", -1 or 0."""
    return int(word) if word.isdecimal() and int(word) else math.inf
