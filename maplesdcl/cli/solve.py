"""`maplesdcl solve`: its arguments. cli/job.py does the work."""

from typing import Annotated, Any

import typer

from maplesdcl.cli import files, flags


@flags.with_option_flags()
def solve(
    formula: Annotated[str, typer.Argument(help="DIMACS CNF, compressed or not; - is standard input.")] = "-",
    proof: Annotated[
        str | None, typer.Argument(help="Where to write a DPR proof; - is standard output.")
    ] = None,
    seconds: flags.Seconds = None,
    conflicts: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Stop after this many conflicts.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Verify the proof before reporting UNSAT.")] = False,
    explain: Annotated[
        bool,
        typer.Option("--explain", help="List the constraints that a counting or parity argument adds up."),
    ] = False,
    stats_json: Annotated[
        str | None, typer.Option(metavar="PATH", help="Write the statistics as JSON.")
    ] = None,
    quiet: files.Quiet = False,
    no_model: Annotated[bool, typer.Option("-n", "--no-model", help="Print no 'v' lines.")] = False,
    binary: flags.Binary = False,
    relaxed: files.Relaxed = False,
    force: files.Force = False,
    **options: Any,
) -> int:
    """Decide a formula. Exit status: 10 satisfiable, 20 unsatisfiable, 0 a limit was reached, 1 error."""
    from maplesdcl.cli.job import Request, SolveJob

    settings = flags.parse_options(options)
    request = Request(formula, proof, settings, seconds, quiet, binary, relaxed, force, explain)
    return SolveJob(request, conflicts, check, stats_json, print_model=not no_model).main()
