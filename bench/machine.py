"""Describes the machine and the software that a run used."""

import functools
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path


@functools.cache
def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    gibibytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    processor = model[1] if model else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {gibibytes:.0f} GiB"


@functools.cache
def software() -> str:
    libraries = [f"{name} {version(name)}" for name in ("numba", "numpy", "python-sat")]
    return ", ".join(
        [f"{platform.system()} {platform.machine()}", f"Python {platform.python_version()}", *libraries]
    )
