"""The one exception that stands for a fault in what the user gave us."""


class InputError(ValueError):
    """A formula, proof or model that cannot be read. The message names the file, line and cause."""

    @classmethod
    def at(cls, file: str, line: int, cause: str) -> "InputError":
        return cls(f"{file}: line {line}: {cause}")
