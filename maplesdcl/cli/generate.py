"""`maplesdcl generate`: writes a formula of a known family, or one made from a graph or a file."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

import typer

from maplesdcl.cli import files, flags, terminal
from maplesdcl.errors import InputError

if TYPE_CHECKING:
    from maplesdcl.base.formula import Formula

# Named here as well as in `maplesdcl.families`, which is too slow to import for every command.
Family = Literal[
    "mchess", "php", "matching", "tph", "rphp", "bphp",
    "rooms", "assignment", "subsetcard", "count", "evencolouring", "perfectmatching",
    "tseitin", "xor", "parity",
    "colouring", "queen", "mycielski", "cliquecolouring", "ramsey", "vdw",
    "random", "graph", "file",
]  # fmt: skip
SIZE_HELP = "How large the formula is. For 'graph' (DIMACS .col) and 'file' (CNF), a path or '-'."
ENCODING_HELP = (
    "Of cardinality constraints: pairwise, sequential, minimal, mixed, seqcounter, sortnetwrk, cardnetwrk, "
    "bitwise, ladder, totalizer, mtotalizer, kmtotalizer or any."
)


def generate(
    family: Annotated[Family, typer.Argument(metavar="FAMILY", help=", ".join(get_args(Family)) + ".")],
    size: Annotated[str, typer.Argument(metavar="SIZE", help=SIZE_HELP)],
    output: Annotated[str, typer.Option("-o", "--output", metavar="PATH", help="Where to write.")] = "-",
    scramble: Annotated[
        int | None,
        typer.Option(metavar="SEED", min=0, help="Permute variables, polarities, clauses and literals."),
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Seed of the random choices (0).")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help=ENCODING_HELP)] = None,
    density: Annotated[float | None, typer.Option(help="Share of the possible edges that are there.")] = None,
    degree: Annotated[int | None, typer.Option(help="Edges at each vertex of a regular graph (4).")] = None,
    width: Annotated[int | None, typer.Option(help="Size of a clause, XOR, part or progression (3).")] = None,
    ratio: Annotated[float | None, typer.Option(help="random, xor: constraints a variable.")] = None,
    capacity: Annotated[int | None, typer.Option(help="Beds in a room, or most jobs a worker (3).")] = None,
    places: Annotated[int | None, typer.Option(help="rphp: resting places (two a pigeon).")] = None,
    colours: Annotated[int | None, typer.Option("--colours", "--colors", help="Number of colours.")] = None,
    clique: Annotated[int | None, typer.Option(help="ramsey: size of a forbidden clique (4).")] = None,
    independent: Annotated[int | None, typer.Option(help="ramsey: and of an independent set (4).")] = None,
    satisfiable: Annotated[bool, typer.Option("--satisfiable", help="Write the solvable twin.")] = False,
    relaxed: flags.Relaxed = False,
) -> int:
    """Write a benchmark formula, or scramble a file."""
    from maplesdcl import families
    from maplesdcl.formats.text import dimacs_text

    terminal.prepare()
    options = {
        "seed": seed,
        "encoding": encoding,
        "density": density,
        "degree": degree,
        "width": width,
        "ratio": ratio,
        "capacity": capacity,
        "places": places,
        "colours": colours,
        "clique": clique,
        "independent": independent,
        "satisfiable": satisfiable or None,
        "relaxed": relaxed or None,
    }
    files.guard_writable(output)
    if family in READERS:
        files.guard_outputs([size], [output])
    formula = _build(family, size, {name: value for name, value in options.items() if value is not None})
    if scramble is not None:
        formula = families.scramble(formula, scramble)
    files.write_output(output, dimacs_text(formula))
    return 0


def _build(family: Family, size: str, options: dict[str, Any]) -> "Formula":
    import inspect

    from maplesdcl.families import GENERATORS

    build = (GENERATORS | READERS)[family]
    for name in options:
        if name not in inspect.signature(build).parameters:
            raise terminal.Failure(f"--{name} does not apply to '{family}'")
    if family not in READERS and not (size.isascii() and size.isdecimal()):
        hint = ": 'generate graph' colours a file" * (family == "colouring")
        raise terminal.Failure(f"SIZE must be a whole number, not {size!r}{hint}")
    try:
        return build(size if family in READERS else int(size), **options)
    except InputError:
        raise
    except ValueError as error:
        raise terminal.Failure(f"{family}: {error}") from None


def _from_formula(path: str, *, relaxed: bool = False) -> "Formula":
    return files.read_formula(path, relaxed).formula


def _from_graph(
    path: str, *, colours: int | None = None, encoding: Any = None, seed: int = 0, relaxed: bool = False
) -> "Formula":
    from maplesdcl.families import graph_colouring
    from maplesdcl.families.graph_files import read_graph

    if colours is None:
        raise terminal.Failure("graph: say with --colours how many colours there are")
    graph, warnings = read_graph(path, relaxed=relaxed)
    for warning in warnings:
        terminal.warn(warning)
    return graph_colouring(graph, colours=colours, encoding=encoding, seed=seed)


READERS: dict[str, Callable[..., "Formula"]] = {"file": _from_formula, "graph": _from_graph}
