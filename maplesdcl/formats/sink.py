"""Output to a path or to standard output, compressed if the suffix says so."""

import contextlib
import os
import stat
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, Self

from maplesdcl.formats.source import STANDARD_STREAM, PathLike

STANDARD_OUTPUT, STANDARD_ERROR = 1, 2
STREAMS = {STANDARD_STREAM: STANDARD_OUTPUT, "/dev/stdout": STANDARD_OUTPUT, "/dev/stderr": STANDARD_ERROR}
GZIP_FRAME = 31
LZMA_FRAME = 2  # lzma.FORMAT_ALONE

COMPRESSORS: dict[str, Callable[[], Any]] = {
    ".gz": lambda: import_module("zlib").compressobj(1, wbits=GZIP_FRAME),
    ".xz": lambda: import_module("lzma").LZMACompressor(preset=0),
    ".lzma": lambda: import_module("lzma").LZMACompressor(LZMA_FRAME, preset=0),
    ".bz2": lambda: import_module("bz2").BZ2Compressor(1),
    ".zst": lambda: import_module("zstandard").ZstdCompressor(1, write_checksum=True).compressobj(),
}


def descriptor_of(path: str) -> int | None:
    """The open file that an output's path stands for, if it is such a name."""
    folder, _, number = path.rpartition("/")
    if folder in ("/dev/fd", "/proc/self/fd") and number.isdecimal() and len(number) < 10:
        return int(number)
    return STREAMS.get(path)


class Sink:
    """An unbuffered output file. Every `OSError` that it raises carries the file's name."""

    def __init__(self, path: PathLike) -> None:
        self.path = os.fspath(path)
        self.name = "<stdout>" if self.path == STANDARD_STREAM else self.path
        descriptor = descriptor_of(self.path)  # opening it anew would empty a file that `>>` appends to
        target = self.path if descriptor is None else descriptor
        with self._named_errors():
            self._file = open(target, "wb", buffering=0, closefd=descriptor is None)  # noqa: SIM115
        self._compressor = COMPRESSORS.get(os.path.splitext(self.path)[1], lambda: None)()
        status = os.fstat(self._file.fileno())
        is_shared = descriptor in (STANDARD_OUTPUT, STANDARD_ERROR) or status.st_size > 0
        self.is_file = stat.S_ISREG(status.st_mode) and not is_shared
        self.can_rewind = self.is_file and self._compressor is None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def write(self, data: bytes | memoryview) -> None:
        self._put(self._compressor.compress(data) if self._compressor else data)

    def rewind(self, size: int) -> None:
        """Drop all but the first `size` bytes."""
        with self._named_errors():
            self._file.seek(size)
            self._file.truncate()

    def close(self) -> None:
        compressor, self._compressor = self._compressor, None
        with self._named_errors(), self._file:
            if compressor:
                self._put(compressor.flush())

    def _put(self, data: bytes | memoryview) -> None:
        rest = memoryview(data)
        with self._named_errors():
            while rest:
                rest = rest[self._file.write(rest) or 0 :]

    @contextlib.contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            error.filename = self.name
            raise
