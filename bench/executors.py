"""Where jobs run: in threads of this process, each waiting for a solver, or on a Dask cluster."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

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
def cluster(address: str) -> Iterator[Executor]:
    """Dask runs the job of a lost worker again, and a job's one future yields one result."""
    try:
        from distributed import Client
    except ImportError:
        raise BenchError("--scheduler needs Dask: pip install -e '.[cluster]'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BenchError(f"cannot reach a scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
