"""The folder that keeps compiled code between runs. Without a writable one, every run compiles."""

import contextlib
import functools
import os
import platform
import sys
import threading
import time
from pathlib import Path

import llvmlite
from llvmlite import binding as llvm

from maplesdcl.jit.kernels import CHECKED, digest

SECONDS_A_DAY = 86_400
DAYS_KEPT_UNUSED = 30

writing = threading.Lock()
"""Held while a temporary file exists, so that an abrupt exit can wait for it to go."""


@functools.cache
def toolchain() -> str:
    """Everything but the kernels that machine code depends on. llvmlite's version follows numba's."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    processor = (platform.machine(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    return digest(repr((sources, processor, llvmlite.__version__, sys.version_info[:2], CHECKED)))


def folder() -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(root or os.path.expanduser("~/.cache"), "maplesdcl")


def is_writable() -> bool:
    try:
        folder().mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder(), os.W_OK)


def _path(name: str) -> Path:
    return folder() / f"{toolchain()}-{name}"


def _checksum(content: bytes) -> bytes:
    return digest(content.decode("latin-1")).encode()


def read(name: str) -> bytes | None:
    """The stored content, or None if it is missing or damaged."""
    path = _path(name)
    try:
        checksum, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    with contextlib.suppress(OSError):
        if path.stat().st_mtime < time.time() - SECONDS_A_DAY:
            path.touch()
    return content if checksum == _checksum(content) else None


def write(name: str, content: bytes) -> None:
    path = _path(name)
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    with writing, contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(_checksum(content) + b"\n" + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def prune() -> None:
    """Delete what no run has used for a month."""
    oldest = time.time() - DAYS_KEPT_UNUSED * SECONDS_A_DAY
    with contextlib.suppress(OSError):
        for path in folder().iterdir():
            if path.stat().st_mtime < oldest:
                path.unlink()
