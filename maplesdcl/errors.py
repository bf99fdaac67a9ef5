"""Faults in what the user gave us: the input, or the machine."""

import sys


class InputError(ValueError):
    """A formula, proof or model that cannot be read. The message names the file, line and cause."""

    @classmethod
    def at(cls, file: str, line: int, cause: str) -> "InputError":
        return cls(f"{file}: line {line}: {cause}")


def unsupported_platform() -> str | None:
    """Why the package cannot run here, if it cannot."""
    if sys.platform in ("win32", "emscripten", "wasi"):
        return f"maplesdcl needs Linux or macOS, and this is {sys.platform}; on Windows, run it under WSL"
    return "maplesdcl needs a 64-bit Python" if sys.maxsize < 2**32 else None


class ClusterError(RuntimeError):
    """Dask is missing, or its cluster cannot be reached or has failed."""
