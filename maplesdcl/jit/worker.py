"""The compiler process: answers the jobs of `pool` until its socket closes."""

import gc
import importlib
import signal
import traceback
import zlib
from collections.abc import Callable
from multiprocessing.connection import Connection


def _lower(symbol: str, fingerprint: str) -> bytes:
    """The module is imported anew here. Another version's code must not be cached under `fingerprint`."""
    from maplesdcl.jit.compiler import lower_kernel

    module, _, name = symbol.rpartition(".")
    kernel = getattr(importlib.import_module(module), name)
    if kernel.fingerprint != fingerprint:
        raise RuntimeError(f"{symbol} has changed on disk since it was imported: run again")
    return zlib.compress("\0".join(lower_kernel(kernel)).encode(), 1)


def _link(root: str, *lowered: bytes) -> bytes:
    from maplesdcl.jit.native import build_object

    return build_object(
        [text for packed in lowered for text in zlib.decompress(packed).decode().split("\0")], root
    )


TASKS: dict[str, Callable[..., bytes]] = {"lower": _lower, "link": _link}


def serve(socket: int) -> None:
    """Each answer is the compiled bytes, or an error message."""
    gc.set_threshold(1_000_000)
    signal.signal(signal.SIGXCPU, signal.SIG_IGN)  # the solver answers to that, and then ends its workers
    channel = Connection(socket)
    while True:
        task, *arguments = channel.recv()
        answer: bytes | str
        try:
            answer = TASKS[task](*arguments)
        except Exception:
            answer = traceback.format_exc()
        channel.send(answer)
