"""The result of a check."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

SHOWN_LITERALS = 40


@dataclass(frozen=True)
class Verdict:
    """True only if the proof or the model is verified.

    "DERIVATION" stands for a proof whose steps are all valid, but which refutes nothing. `line` is
    the rejected line of a text proof, or the rejected step of a binary one, counted from 1.
    """

    status: Literal["VERIFIED", "NOT VERIFIED", "DERIVATION"]
    message: str
    line: int | None = None
    warnings: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status == "VERIFIED"

    def __str__(self) -> str:
        return f"{self.status}: {self.message}"


def shown_literals(literals: Sequence[int | str]) -> str:
    """A clause or a witness, as a message quotes it."""
    rest = len(literals) - SHOWN_LITERALS
    return "(" + " ".join(map(str, literals[:SHOWN_LITERALS])) + f" and {rest} more" * (rest > 0) + ")"
