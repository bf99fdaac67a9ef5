"""Keeps the finished cubes and their proofs in a folder, so that a run can go on after a kill.

    checkpoint.json   the format, and a digest of the formula
    0.zip             the formula that is split, and the proof steps that lead to it
    1.zip, 2.zip, …   the result of one task each, in the order in which they came

A file gets its name only once it is whole on disk, and never changes after that. Words are 32 bits wide,
with the low byte first.
"""

import contextlib
import fcntl
import hashlib
import itertools
import json
import os
import re
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from maplesdcl.base.formula import Formula
from maplesdcl.errors import InputError
from maplesdcl.jit import Int32, Vec
from maplesdcl.proof.spool import fill_with_words, words_of
from maplesdcl.schedule.cubes.messages import Cube, Result, Root, Tuning

FORMAT = 1
KIND = "maplesdcl checkpoint"
MANIFEST = "checkpoint.json"
UNFINISHED = "maplesdcl-unfinished"
FACTS = "facts.json"
ROOT_MEMBERS = ("clauses", "extension", "removed")
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, RuntimeError, OSError)


class Checkpoint:
    """Opening it checks every file, and changes nothing in a folder that it refuses."""

    def __init__(self, folder: str | os.PathLike[str], formula: Formula, proof_format: str) -> None:
        self.folder = Path(folder)
        if self.folder.exists() and not self.folder.is_dir():
            raise self._refusal("this is no folder")
        self.folder.mkdir(parents=True, exist_ok=True)
        self._descriptor = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            self._lock()
            self._run = self._open_manifest(_digest(formula), proof_format)
            self._files = self._check_files()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        os.close(self._descriptor)

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self.folder}: {cause}. It is left as it is; name another folder to start afresh")

    def _lock(self) -> None:
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise self._refusal("another run is using this checkpoint") from None
        except OSError:
            pass  # some network file systems have no locks

    def _open_manifest(self, digest: str, proof_format: str) -> str:
        """The identity of the run, which each file repeats."""
        names = set(os.listdir(self.folder)) - {UNFINISHED}
        if not names:
            facts = {"kind": KIND, "format": FORMAT, "formula": digest, "proof_format": proof_format}
            with self._writing(MANIFEST) as file:
                file.write(json.dumps({**facts, "run": uuid.uuid4().hex}, indent=1).encode())
        elif MANIFEST not in names:
            raise self._refusal(f"the folder is not empty, and has no {MANIFEST}")
        with self._reading(MANIFEST):
            found = json.loads((self.folder / MANIFEST).read_bytes())
            if found["kind"] != KIND:
                raise ValueError("it is not ours")
            if found["format"] != FORMAT:
                raise self._refusal(
                    f"the checkpoint has format {found['format']}, and this release reads {FORMAT}"
                )
            if found["formula"] != digest:
                raise self._refusal("the checkpoint is of another formula")
            if found["proof_format"] != proof_format:
                raise self._refusal(
                    f"the checkpoint holds {found['proof_format']} proofs, not {proof_format}"
                )
            return str(found["run"])

    def _check_files(self) -> int:
        numbers = [int(name[:-4]) for name in os.listdir(self.folder) if re.fullmatch(r"[0-9]+\.zip", name)]
        for number in range(max(numbers, default=-1) + 1):
            with self._archive(number) as (archive, facts):
                if set(archive.namelist()) != {FACTS, *facts["members"]} or archive.testzip():
                    raise ValueError("its content is not what was written")
                if (facts["run"], facts["number"]) != (self._run, number):
                    raise ValueError("it belongs elsewhere")
        return max(numbers, default=-1) + 1

    @contextlib.contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except DAMAGE as error:
            cause = "it is missing" if isinstance(error, FileNotFoundError) else error
            raise self._refusal(f"the checkpoint is damaged: {name}: {cause}") from None

    @contextlib.contextmanager
    def _archive(self, number: int) -> Iterator[tuple[zipfile.ZipFile, Any]]:
        with self._reading(f"{number}.zip"), zipfile.ZipFile(self.folder / f"{number}.zip") as archive:
            yield archive, json.loads(archive.read(FACTS))

    @contextlib.contextmanager
    def _writing(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with open(self.folder / UNFINISHED, "wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(self.folder / UNFINISHED, self.folder / name)
            os.fsync(self._descriptor)
        except OSError as error:
            error.filename = error.filename or str(self.folder / name)
            raise

    def _append(self, facts: dict[str, Any], members: Iterable[tuple[str, bytes | bytearray]]) -> None:
        with (
            self._writing(f"{self._files}.zip") as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            for name, data in members:
                archive.writestr(name, data)
            identity = {"run": self._run, "number": self._files, "members": archive.namelist()}
            archive.writestr(FACTS, json.dumps(identity | facts))
        self._files += 1

    @property
    def has_root(self) -> bool:
        return self._files > 0

    def save_root(self, root: Root, steps: Iterable[Vec[Int32]]) -> None:
        formula = ((name, getattr(root, name)) for name in ROOT_MEMBERS)
        blocks = ((f"steps/{index}", words_of(block)) for index, block in enumerate(steps))
        self._append({"variable_count": root.variable_count}, itertools.chain(formula, blocks))

    def root(self) -> Root:
        with self._archive(0) as (archive, facts):
            return Root(facts["variable_count"], *map(archive.read, ROOT_MEMBERS))

    def root_steps(self) -> Iterator[Vec[Int32]]:
        with self._archive(0) as (archive, facts):
            for name in facts["members"][len(ROOT_MEMBERS) :]:
                yield fill_with_words(Vec[Int32](), archive.read(name))

    def save(self, cube: Cube, result: Result) -> None:
        facts = {name: getattr(result, name) for name in ("tuning", "refuted", "share", "left")}
        self._append({"cube": cube, "cubes": result.counts["cubes"], **facts}, [("steps", result.steps)])

    def results(self) -> Iterator[tuple[Cube, Result]]:
        """Of the counts, only that of cubes is kept: the others say what the present run has done."""
        for number in range(1, self._files):
            with self._archive(number) as (archive, facts):
                result = Result(
                    Tuning(*facts["tuning"]), share=facts["share"], counts={"cubes": facts["cubes"]}
                )
                result.refuted, result.left = (
                    list(map(tuple, facts["refuted"])),
                    list(map(_cube, facts["left"])),
                )
                cube, result.steps = _cube(facts["cube"]), bytearray(archive.read("steps"))
            yield cube, result


def _cube(stored: list[Any]) -> Cube:
    return Cube(tuple(stored[0]), *stored[1:])


def _digest(formula: Formula) -> str:
    digest = hashlib.sha256(formula.literal_vector.memory())
    digest.update(formula.name_vector.memory())
    return digest.hexdigest()
