"""What `Solver` and its `configure` take."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec

from maplesdcl.base.formula import Clauses
from maplesdcl.schedule.options import Options

P = ParamSpec("P")

FOREIGN_NAMES = {"elim": "eliminate", "decompose": "substitute", "stabilize": "stable", "rnd-seed": "seed"}


@dataclass(frozen=True)
class Arguments(Options):
    """PySAT's arguments, and every option as a keyword."""

    name: str = "maplesdcl"
    bootstrap_with: Clauses | None = None
    use_timer: bool = False
    _: KW_ONLY
    with_proof: bool = False
    incr: bool = False
    warm_start: bool = False
    native_card: bool = False
    sync_with: Any = None

    if TYPE_CHECKING:  # the options are joined at run time

        def __init__(
            self,
            name: str = ...,
            bootstrap_with: Clauses | None = ...,
            use_timer: bool = ...,
            *,
            with_proof: bool = ...,
            **options: Any,
        ) -> None: ...

    def options(self) -> Options:
        return Options(**{option.name: getattr(self, option.name) for option in fields(Options)})


def takes_arguments_of(model: Callable[P, object]) -> Callable[[Any], Callable[Concatenate[Any, P], None]]:
    """Give a method the signature of `model`, for type checkers and for `help`."""

    def decorate(method: Any) -> Any:
        method.__wrapped__ = model.__init__
        return method

    return decorate


def configured(options: Options, parameters: Mapping[str, Any]) -> Options:
    """Take our names, and those of CaDiCaL and Glucose that have an equal here. A switch may be 0 or 1."""
    kinds, changes = {option.name: option.type for option in fields(Options)}, {}
    for given, value in parameters.items():
        if (name := FOREIGN_NAMES.get(given, given)) in kinds:
            changes[name] = bool(value) if kinds[name] is bool and isinstance(value, int) else value
    return replace(options, **changes)
