"""Assembles one proof from the steps of several stages, in memory that does not grow with it.

Each stage writes a track of its own. One track may go straight to the output; the others are
spooled to files that have no name, so nothing is left behind however the process ends.
"""

import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

from maplesdcl.formats.sink import Sink
from maplesdcl.jit import Byte, Int32, Vec
from maplesdcl.proof.encode import encode_binary, encode_text

SPOOL_MEMORY = 4 << 20
COPY_BYTES = 1 << 20


class Track:
    """A run of whole steps."""

    def __init__(self, proof: "Proof", direct: bool) -> None:
        self._proof, self.direct, self.size = proof, direct, 0
        self._text = Vec[Byte]()
        self._spool = tempfile.SpooledTemporaryFile(SPOOL_MEMORY, dir=proof.spool_folder)  # noqa: SIM115

    def __del__(self) -> None:
        self._spool.close()

    def drain(self, steps: Vec[Int32]) -> None:
        """Encode and append the steps that a kernel logged, and empty the log."""
        if not steps:
            return
        proof = self._proof
        (encode_binary if proof.binary else encode_text)(steps, proof.names, self._text)
        with proof.lock:
            if not proof.finished:
                self._append(self._text.view().data)
        steps.clear()
        self._text.clear()

    def _append(self, data: memoryview) -> None:
        if self.direct:
            self._proof.emit(data)
        else:
            try:
                self._spool.seek(self.size)
                self._spool.write(data)
                self._spool.flush()
            except OSError as error:
                error.filename = f"the proof's temporary file in {self._proof.spool_folder}"
                raise
        self.size += len(data)

    def so_far(self) -> "Part":
        return Part(self, self.size)

    def read(self, size: int) -> Iterator[bytes]:
        """The first `size` bytes, in blocks of whole steps."""
        terminator, carried = b"\0" if self._proof.binary else b"\n", b""
        for start in range(0, size, COPY_BYTES):
            self._spool.seek(start)
            block = carried + self._spool.read(min(COPY_BYTES, size - start))
            cut = block.rfind(terminator) + 1
            yield block[:cut]
            carried = block[cut:]


class Part(NamedTuple):
    """The start of a track."""

    track: Track
    size: int


class Proof:
    """A proof in the making. Without a sink, all tracks are spooled and the caller reads them."""

    def __init__(self, sink: Sink | None, names: Vec[Int32], binary: bool = False) -> None:
        self.sink, self.names, self.binary = sink, names, binary
        folder = os.path.dirname(os.path.realpath(sink.path)) if sink and sink.is_file else ""
        self.spool_folder = folder if os.access(folder, os.W_OK) else tempfile.gettempdir()
        self.lock = threading.Lock()
        self.finished = False
        self._empty = True

    def first_track(self, certain: bool) -> Track:
        """The track that is expected to open the proof. If it may yet be dropped, a pipe cannot take it."""
        return Track(self, direct=self.sink is not None and (certain or self.sink.can_rewind))

    def track(self) -> Track:
        return Track(self, direct=False)

    def emit(self, data: bytes | memoryview) -> None:
        assert self.sink is not None
        if self._empty and self.binary and data[:1] == b"d":
            # dpr-trim can take a binary proof that opens with a deletion for text: add a copy and delete it.
            clause = bytes(data)[1:].partition(b"\0")[0]
            self.sink.write(b"a" + clause + b"\0d" + clause + b"\0")
        self._empty &= not data
        self.sink.write(data)

    def finish(self, parts: Callable[[], list[Part]], give_up: Callable[[], bool]) -> bool:
        """Make the output hold these parts, and close it. False if it gave up, after a whole step."""
        assert self.sink is not None
        with self.lock, self.sink:
            self.finished = True
            wanted = parts()
            if not self._empty and not any(part.track.direct for part in wanted):
                self.sink.rewind()
                self._empty = True
            for track, size in wanted:
                for block in () if track.direct else track.read(size):
                    if give_up():
                        return False
                    self.emit(block)
        return True
