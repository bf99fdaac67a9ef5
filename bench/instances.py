"""The formulas of a benchmark: generated from a name such as `php20-minimal`, or read from a file."""

import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bench.errors import BenchError
from maplesdcl import families
from maplesdcl.base.formula import Formula
from maplesdcl.formats.dimacs import read_dimacs
from maplesdcl.formats.text import dimacs_text

GENERATORS: dict[str, Callable[..., Formula]] = {
    "mchess": families.mchess,
    "php": families.php,
    "matching": families.matching,
    "tseitin": families.tseitin,
    "random": families.random_ksat,
}
GENERATED = re.compile(rf"({'|'.join(GENERATORS)})(\d+)(?:-(sequential|minimal|mixed))?(-sat)?")
FORMULA_SUFFIX = re.compile(r"\.(cnf|dimacs)(\.(gz|xz|bz2|lzma))?$", re.IGNORECASE)


@dataclass(frozen=True)
class Instance:
    """One formula for each seed. Those of a `series` differ only in `size`; a file is in no series."""

    name: str
    scrambled: bool = False
    series: str = ""
    size: int | None = None
    path: Path | None = None
    digest: str = ""

    @property
    def expected(self) -> str | None:
        """The answer, where the construction gives it."""
        if self.path:
            return None
        if self.name.endswith("-sat"):
            return "sat"
        return None if self.series == "random" else "unsat"

    def resized(self, size: int) -> "Instance":
        return generated(re.sub(r"\d+", str(size), self.name), self.scrambled) if self.series else self

    def build(self, seed: int) -> Formula:
        formula = read_dimacs(self.path).formula if self.path else _generate(self.name, seed)
        return families.scramble(formula, seed) if self.scrambled else formula


def generated(name: str, scrambled: bool = False) -> Instance:
    match = GENERATED.fullmatch(name)
    if not match or (match[3] and match[1] in ("tseitin", "random")):
        raise BenchError(
            f"{name}: neither a file nor a name such as mchess16, php20-minimal or tseitin40-sat"
        )
    return Instance(name, scrambled, series=re.sub(r"\d+", "", name), size=int(match[2]))


def _generate(name: str, seed: int) -> Formula:
    match = GENERATED.fullmatch(name)
    assert match
    family, size, encoding, twin = match.groups()
    options: dict[str, Any] = {"encoding": encoding} if encoding else {}
    return GENERATORS[family](int(size), seed=seed, satisfiable=bool(twin), **options)


def from_file(path: Path, name: str) -> Instance:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    printable = os.fsencode(name).decode(errors="backslashreplace")
    return Instance(printable, path=path.absolute(), digest=f"sha256:{digest[:16]}")


def in_folder(folder: Path) -> list[Instance]:
    """The formulas in and below `folder`, each named by its path from there."""
    if not folder.is_dir():
        raise BenchError(f"{folder}: no such folder")
    paths = sorted(path for path in folder.rglob("*") if FORMULA_SUFFIX.search(path.name) and path.is_file())
    if not paths:
        raise BenchError(f"{folder}: no .cnf or .dimacs file in this folder")
    return [from_file(path, str(path.relative_to(folder))) for path in paths]


def named(word: str, scrambled: bool) -> list[Instance]:
    """What a word of `--formulas` stands for: a generated formula, a file or a folder."""
    path = Path(word)
    if GENERATED.fullmatch(word) or not path.exists():
        return [generated(word, scrambled)]
    found = in_folder(path) if path.is_dir() else [from_file(path, path.name)]
    return [replace(instance, scrambled=scrambled) for instance in found]


def stem(name: str) -> str:
    return FORMULA_SUFFIX.sub("", name.rpartition("/")[2])


def write_formula(formula: Formula, path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(dimacs_text(formula))
