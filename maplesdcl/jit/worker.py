"""The compiler process: answers pickled jobs on standard input until that closes."""

import gc
import importlib
import pickle
import sys
import traceback
import zlib
from typing import Any


def _lower(symbol: str, fingerprint: str) -> bytes:
    """The module is imported anew here. Another version's code must not be cached under `fingerprint`."""
    from maplesdcl.jit.compiler import lower_kernel

    module, _, name = symbol.rpartition(".")
    kernel = getattr(importlib.import_module(module), name)
    if kernel.fingerprint != fingerprint:
        raise RuntimeError(f"{symbol} has changed on disk since it was imported: run again")
    return zlib.compress("\0".join(lower_kernel(kernel)).encode(), 1)


def _link(lowered: list[bytes], exported: list[str]) -> bytes:
    from maplesdcl.jit.native import build_object

    modules = [text for packed in lowered for text in zlib.decompress(packed).decode().split("\0")]
    return build_object(modules, exported)


def serve() -> None:
    """Each answer is the compiled bytes, or an error message."""
    gc.set_threshold(200_000)
    jobs: dict[str, Any] = {"lower": _lower, "link": _link}
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        name, *arguments = pickle.load(sys.stdin.buffer)
        try:
            answer = jobs[name](*arguments)
        except Exception:
            answer = traceback.format_exc()
        pickle.dump(answer, answers)
        answers.flush()
