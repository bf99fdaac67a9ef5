"""`maplesdcl preprocess`: its arguments. cli/preprocess_job.py does the work."""

from typing import Annotated, Any

import typer

from maplesdcl.cli import flags
from maplesdcl.cli.parsing import checked_options
from maplesdcl.schedule.table import PREPROCESSORS


@flags.with_option_flags("mode", "threads", "cube_ticks", "pruning_share")
def preprocess(
    formula: Annotated[str, typer.Argument(help="DIMACS CNF, compressed or not; - is standard input.")] = "-",
    output: Annotated[str, typer.Option("-o", "--output", metavar="PATH", help="Where to write.")] = "-",
    proof: Annotated[
        str | None, typer.Option(metavar="PATH", help="Write the DPR steps that lead to the result.")
    ] = None,
    techniques: Annotated[
        str,
        typer.Option(
            "--with",
            metavar="LIST",
            help=f"Of {','.join(PREPROCESSORS)}; or none, for a clean copy.",
        ),
    ] = "targeted",
    seconds: flags.Seconds = None,
    quiet: flags.Quiet = False,
    binary: flags.Binary = False,
    relaxed: flags.Relaxed = False,
    force: flags.Force = False,
    **options: Any,
) -> int:
    """Strengthen a formula with PR clauses, for another solver to finish."""
    from maplesdcl.cli.job import Request
    from maplesdcl.cli.preprocess_job import PreprocessJob

    settings = checked_options({**options, "mode": "cdcl"})
    request = Request(formula, proof, settings, None, quiet, binary, relaxed, force)
    return PreprocessJob(request, output, techniques, seconds).main()
