"""Which processor the machine code is for. NUMBA_CPU_NAME and NUMBA_CPU_FEATURES choose, as in numba."""

import contextlib
import os

NAME = os.environ.get("NUMBA_CPU_NAME") or None
FEATURES = os.environ.get("NUMBA_CPU_FEATURES", None if NAME is None else "")

# The lines of /proc/cpuinfo that say what a core can run, on x86 and on ARM.
ABILITIES = (b"vendor_id", b"cpu family", b"model", b"flags", b"CPU implementer", b"CPU part", b"Features")


def target() -> tuple[str, str]:
    """The name and the features, for LLVM."""
    from llvmlite import binding as llvm

    features = llvm.get_host_cpu_features().flatten() if FEATURES is None else FEATURES
    return NAME or llvm.get_host_cpu_name(), features


def identity() -> object:
    """Equal only where `target` is. On Linux it is had without loading LLVM."""
    if NAME is not None:
        return NAME, FEATURES
    with contextlib.suppress(OSError), open("/proc/cpuinfo", "rb") as file:
        lines = []
        while line := file.readline().strip():  # the first core
            if line.partition(b":")[0].strip() in ABILITIES:
                lines.append(line)
        if any(line.startswith((b"flags", b"Features")) for line in lines):
            return lines, FEATURES
    return target()
