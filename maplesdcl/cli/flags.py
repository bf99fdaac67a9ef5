"""Flags that several of typer's commands have, and the table of options as such flags."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any, TypeVar

import typer

from maplesdcl.cli.parsing import METAVARS
from maplesdcl.schedule.options import Options

F = TypeVar("F", bound=Callable[..., Any])


def _duration(seconds: float | None) -> float | None:
    if seconds is not None and not seconds >= 0:  # NaN too, which passes typer's own ranges
        raise typer.BadParameter(f"{seconds:g} is not a number of seconds, 0 or more.")
    return seconds


Seconds = Annotated[
    float | None, typer.Option("--time", metavar="SECONDS", callback=_duration, help="Stop after this time.")
]
Relaxed = Annotated[
    bool, typer.Option("--relaxed", help="Accept a formula with fewer clauses than declared.")
]
Force = Annotated[bool, typer.Option("-f", "--force", help="Let a proof or report overwrite a formula.")]
Quiet = Annotated[bool, typer.Option("-q", "--quiet", help="Print no 'c' lines and no progress.")]
Binary = Annotated[bool, typer.Option("--binary/--no-binary", help="Write the proof in binary, or as text.")]


def with_option_flags(*omitted: str) -> Callable[[F], F]:
    """Replace a command's `**flags` by one flag for each option."""

    def decorate(command: F) -> F:
        signature = inspect.signature(command)
        parameters = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        for option in fields(Options):
            if option.name not in omitted:
                flag = typer.Option(help=option.metadata["help"], metavar=METAVARS.get(option.type))  # type: ignore[arg-type]
                hint: Any = Annotated[option.type, flag]
                kind = inspect.Parameter.KEYWORD_ONLY
                parameters.append(
                    inspect.Parameter(option.name, kind, default=option.default, annotation=hint)
                )
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate
