"""The commands that typer parses: all but `solve`, which must start sooner than typer loads."""

from typing import Annotated

import typer

from maplesdcl.cli import terminal
from maplesdcl.cli.check import check
from maplesdcl.cli.compile import compile_all
from maplesdcl.cli.generate import generate
from maplesdcl.cli.mus import mus
from maplesdcl.cli.preprocess import preprocess

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(help="A SAT solver for formulas that defeat resolution, with DPR proofs.")
def _root(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """This and `solve` are here for the help alone: cli/app.py sees to both."""


app.command("solve", help="Decide a formula. The default: maplesdcl FORMULA [PROOF]")(lambda: None)
app.command()(check)
app.command()(preprocess)
app.command()(generate)
app.command()(mus)
app.command("compile")(compile_all)


def run_command(words: list[str]) -> int:
    try:
        return int(app(words, standalone_mode=False, prog_name="maplesdcl") or 0)
    except typer.Abort:
        raise KeyboardInterrupt from None
    except Exception as error:
        if not hasattr(error, "format_message"):
            raise
        error.show()  # type: ignore[attr-defined]  # a usage error: typer does not export their base class
        return terminal.EXIT_ERROR
