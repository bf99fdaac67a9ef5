"""`maplesdcl generate`: writes a formula of a known family, or a scrambled copy of a file."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from maplesdcl.cli import files, terminal

if TYPE_CHECKING:
    from maplesdcl.base.formula import Formula

Family = Literal["mchess", "php", "matching", "tseitin", "random", "file"]
Encoding = Literal["pairwise", "sequential", "minimal", "mixed"]

FAMILY_OPTIONS = {
    "mchess": ("seed", "satisfiable", "encoding"),
    "php": ("seed", "satisfiable", "encoding"),
    "matching": ("seed", "satisfiable", "encoding", "density"),
    "tseitin": ("seed", "satisfiable", "degree"),
    "random": ("seed", "satisfiable", "width", "ratio"),
    "file": ("relaxed",),
}
SIZE_HELP = "Side of the board, or number of holes, vertices or variables. For 'file', a path or '-'."


def generate(
    family: Annotated[Family, typer.Argument(metavar="FAMILY", help=", ".join(FAMILY_OPTIONS) + ".")],
    size: Annotated[str, typer.Argument(metavar="SIZE", help=SIZE_HELP)],
    output: Annotated[str, typer.Option("-o", "--output", metavar="PATH", help="Where to write.")] = "-",
    scramble: Annotated[
        int | None,
        typer.Option(metavar="SEED", min=0, help="Permute variables, polarities, clauses and literals."),
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Seed of the random choices (0).")] = None,
    encoding: Annotated[Encoding | None, typer.Option(help="At-most-one encoding (pairwise).")] = None,
    density: Annotated[float | None, typer.Option(help="matching: share of edges present (0.5).")] = None,
    degree: Annotated[int | None, typer.Option(help="tseitin: edges at each vertex (4).")] = None,
    width: Annotated[int | None, typer.Option(help="random: literals in a clause (3).")] = None,
    ratio: Annotated[float | None, typer.Option(help="random: clauses a variable (the threshold).")] = None,
    satisfiable: Annotated[bool, typer.Option("--satisfiable", help="Write the solvable twin.")] = False,
    relaxed: files.Relaxed = False,
) -> int:
    """Write a benchmark formula, or scramble a file."""
    from maplesdcl import families
    from maplesdcl.formats.text import dimacs_text

    terminal.prepare()
    options = _given(
        family,
        seed=seed,
        encoding=encoding,
        density=density,
        degree=degree,
        width=width,
        ratio=ratio,
        satisfiable=satisfiable,
        relaxed=relaxed,
    )
    files.guard_writable(output)
    if family == "file":
        files.guard_outputs([size], [output])
        formula = files.read_formula(size, relaxed).formula
    else:
        formula = _build(family, size, options)
    if scramble is not None:
        formula = families.scramble(formula, scramble)
    files.write_output(output, dimacs_text(formula))
    return 0


def _given(family: Family, **options: Any) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    for name in given:
        if name not in FAMILY_OPTIONS[family]:
            raise terminal.Failure(f"--{name} does not apply to '{family}'")
    return given


def _build(family: Family, size: str, options: dict[str, Any]) -> "Formula":
    from maplesdcl import families

    build: Callable[..., Formula] = families.random_ksat if family == "random" else getattr(families, family)
    if not size.isdecimal():
        raise terminal.Failure(f"SIZE must be a whole number, not {size!r}")
    try:
        return build(int(size), **options)
    except ValueError as error:
        raise terminal.Failure(f"{family}: {error}") from None
