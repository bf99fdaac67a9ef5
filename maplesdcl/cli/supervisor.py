"""Keeps the main thread free, so that a time limit or a signal takes effect whatever the work is doing."""

import math
import signal
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from maplesdcl.cli import terminal

T = TypeVar("T")

POLL_SECONDS = 0.02
PROGRESS_SECONDS = 0.25
LOG_SECONDS = 1.0
STACK_BYTES = 16 << 20


class Supervisor:
    """Create it on the main thread. From then on, the signals that stop a run only set `stopping`."""

    def __init__(self, seconds: float | None, progress: Callable[[], str] | None) -> None:
        self.deadline = math.inf if seconds is None else terminal.STARTED + seconds
        self.progress = progress
        self.log: Callable[[str], None] | None = None  # gets the progress too, but less often
        self.signal = 0
        self.stopping = threading.Event()
        self._handlers = {number: signal.signal(number, self._note) for number in terminal.stop_signals()}
        threading.stack_size(STACK_BYTES)

    def _note(self, number: int, _: object) -> None:
        self.signal = self.signal or number

    def release_signals(self) -> None:
        """SIGXCPU comes again every second, and must not cut the answer short."""
        for number, handler in self._handlers.items():
            if number != signal.SIGXCPU:
                signal.signal(number, handler)

    def run(self, task: Callable[[], T], grace: float) -> T | None:
        """The task's result, or None if it is still running `grace` seconds after it was told to stop."""
        results: list[T] = []
        errors: list[BaseException] = []

        def work() -> None:
            try:
                results.append(task())
            except BrokenPipeError as error:  # typer would end the command without a word
                errors.append(terminal.Failure(f"{error.filename or '<stdout>'}: the reader closed the pipe"))
            except BaseException as error:
                errors.append(error)

        worker = threading.Thread(target=work, daemon=True)
        worker.start()
        self._watch(worker)
        worker.join(grace)
        terminal.progress("")
        if errors:
            raise errors[0]
        return results[0] if results else None

    def _watch(self, worker: threading.Thread) -> None:
        shown = logged = time.perf_counter()
        while worker.is_alive():
            now = time.perf_counter()
            if self.signal or now >= self.deadline:
                self.stopping.set()
                return
            if self.progress and now >= shown + PROGRESS_SECONDS:
                shown = now
                line = f"{now - terminal.STARTED:.1f} s  {self.progress()}"
                if self.log and now >= logged + LOG_SECONDS:
                    logged = now
                    self.log(line)
                terminal.progress(line)
            worker.join(POLL_SECONDS)

    def unfinished_status(self) -> int:
        return terminal.EXIT_SIGNAL + self.signal if self.signal else 0
