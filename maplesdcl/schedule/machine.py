"""How many threads a run may have, by the cores and the memory of this process."""

import contextlib
import os
import resource

BYTES_A_WORD = 64  # of the formula, for one thread: its snapshot, its solver and the solver's tables
USABLE_MEMORY = 0.5  # the rest is for lemmas, for rivals and for other programs


def _control_group(name: str) -> list[int]:
    """The numbers of a container's limit. None if there is no limit."""
    with contextlib.suppress(OSError, ValueError), open(f"/sys/fs/cgroup/{name}") as file:
        return [int(word) for word in file.read().split()]
    return []


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if quota := _control_group("cpu.max"):
        cores = min(cores, -(-quota[0] // quota[1]))
    return cores


def usable_memory() -> int:
    installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    addressable = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(limit for limit in (installed, addressable, *_control_group("memory.max")) if limit > 0)


def affordable_threads(wanted: int, words: int) -> tuple[int, str | None]:
    """The threads for a formula of this size, and a warning if they are too few. 0 wants all cores."""
    wanted = wanted or usable_cores()
    threads = max(int(USABLE_MEMORY * usable_memory() / (BYTES_A_WORD * words + 1)), 1)
    if threads >= wanted:
        return wanted, None
    return (
        threads,
        f"using {threads} of {wanted} threads: memory is too small for more copies of this formula",
    )
