"""`min`, `max` and `int` for kernels. numba compiles its own from Python in every process, which is slow."""

import functools
from typing import Any

from numba.core import types as nb
from numba.core.typing import templates
from numba.extending import lower_builtin

BUILTINS: dict[str, Any] = {}
"""What a kernel finds under these names."""


def _define(name: str, relation: str | None) -> None:
    """Without a relation, a conversion to an integer. With one, the first argument that is best by it."""

    def stand_in(*_: Any) -> None: ...

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = stand_in

        def generic(self, args: Any, keywords: Any) -> Any:
            numbers = all(isinstance(kind, nb.Integer | nb.Float | nb.Boolean) for kind in args)
            if keywords or not numbers or not (len(args) > 1 if relation else len(args) == 1):
                return None
            is_float = relation and any(isinstance(kind, nb.Float) for kind in args)
            result = nb.float64 if is_float else nb.int64
            return templates.signature(result, *[result] * len(args))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        compare = builder.fcmp_ordered if signature.return_type == nb.float64 else builder.icmp_signed
        return functools.reduce(
            lambda best, new: builder.select(compare(relation, new, best), new, best), args
        )

    stand_in.__name__ = stand_in.__qualname__ = name
    templates.infer_global(stand_in, nb.Function(Template))
    lower_builtin(stand_in, nb.VarArg(nb.Any))(emit)
    BUILTINS[name] = stand_in


_define("min", "<")
_define("max", ">")
_define("int", None)
