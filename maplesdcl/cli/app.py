"""The list of commands, and the one place where a fault becomes a message and an exit status."""

import os
import signal
import sys
from typing import Annotated

import typer

from maplesdcl import __version__
from maplesdcl.cli import terminal
from maplesdcl.cli.check import check
from maplesdcl.cli.compile import compile_all
from maplesdcl.cli.generate import generate
from maplesdcl.cli.mus import mus
from maplesdcl.cli.preprocess import preprocess
from maplesdcl.cli.solve import solve
from maplesdcl.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(solve)
app.command()(check)
app.command()(preprocess)
app.command()(generate)
app.command()(mus)
app.command("compile")(compile_all)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A SAT solver for formulas that defeat resolution, with DPR proofs."""


def _status() -> int:
    try:
        return int(app(standalone_mode=False, prog_name="maplesdcl") or 0)
    except (InputError, terminal.Failure) as error:
        terminal.error(str(error))
    except OSError as error:
        terminal.error(f"{error.filename or '<stdout>'}: {error.strerror or error}")
    except MemoryError:
        terminal.error("out of memory")
    except (KeyboardInterrupt, typer.Abort):
        return terminal.EXIT_SIGNAL + signal.SIGINT
    except Exception as error:
        if not hasattr(error, "format_message"):
            raise
        error.show()  # type: ignore[attr-defined]  # a usage error: typer does not export their base class
    return terminal.EXIT_ERROR


def run() -> None:
    """Run a command and leave at once: tearing down a large solver takes longer than a limit allows."""
    signal.signal(signal.SIGTERM, _terminate)
    status = _status()
    if jit := sys.modules.get("maplesdcl.jit"):
        jit.stop_compiling()
    try:
        sys.stdout.flush()
    except OSError as error:
        if status != terminal.EXIT_ERROR:
            terminal.error(f"<stdout>: {error.strerror}")
        status = terminal.EXIT_ERROR
    os._exit(status)


def _terminate(number: int, _: object) -> None:
    raise typer.Exit(terminal.EXIT_SIGNAL + number)
