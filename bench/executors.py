"""Where jobs run: in threads of this process, each waiting for a solver, or on a Dask cluster."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from typing import Any

from bench import process
from bench.errors import BenchError


@contextlib.contextmanager
def local(jobs: int) -> Iterator[Executor]:
    executor = ThreadPoolExecutor(jobs)
    try:
        yield executor
    finally:
        process.stopping.set()
        executor.shutdown(cancel_futures=True)
        process.stopping.clear()


@contextlib.contextmanager
def cluster(address: str, warn: Callable[[str], None]) -> Iterator[Executor]:
    """Dask runs the job of a lost worker again, and a job's one future yields one result."""
    try:
        from distributed.client import Client, ClosedClientError
    except ImportError:
        raise BenchError("--scheduler needs Dask: pip install -e '.[cluster]'") from None
    try:
        client: Any = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise BenchError(f"cannot reach a scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warn(f"{address} has no workers yet: the runs start when one joins")
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, ClosedClientError):
            logging.disable(logging.ERROR)  # closing a client that tries to reconnect logs a traceback
            raise BenchError(f"lost the scheduler at {address}; the same command resumes") from None
