"""Keeps blocks of logged steps: a few in memory, and more in a file that has no name.

So nothing is left behind, however the process ends.
"""

import threading
from collections.abc import Iterator

from maplesdcl.jit import Int32, Vec

MEMORY_BYTES = 4 << 20
WORD_BYTES = 4
LENGTH_BYTES = 8


def words_of(steps: Vec[Int32]) -> bytes:
    return bytes(steps.memory())


def fill_with_words(steps: Vec[Int32], data: bytes | bytearray) -> Vec[Int32]:
    steps.resize(len(data) // WORD_BYTES)
    steps.memory().cast("B")[:] = data
    return steps


class Spool:
    def __init__(self, folder: str) -> None:
        import tempfile  # a run without a proof starts sooner without it

        self._folder, self._end, self._lock = folder, 0, threading.Lock()
        self._file = tempfile.SpooledTemporaryFile(MEMORY_BYTES, dir=folder)  # noqa: SIM115

    def __del__(self) -> None:
        self._file.close()

    def append(self, steps: Vec[Int32]) -> int:
        """Return where the block ends."""
        data = words_of(steps)
        try:
            with self._lock:
                self._file.seek(self._end)
                self._file.write(len(data).to_bytes(LENGTH_BYTES))
                self._file.write(data)
                self._file.flush()
        except OSError as error:
            error.filename = f"the proof's temporary file in {self._folder}"
            raise
        self._end += LENGTH_BYTES + len(data)
        return self._end

    def blocks(self, end: int) -> Iterator[Vec[Int32]]:
        """Each is valid until the next is asked for."""
        start, steps = 0, Vec[Int32]()
        while start < end:
            with self._lock:
                self._file.seek(start)
                data = self._file.read(int.from_bytes(self._file.read(LENGTH_BYTES)))
            start += LENGTH_BYTES + len(data)
            yield fill_with_words(steps, data)
