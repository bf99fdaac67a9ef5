"""`from maplesdcl.base.lazy import np`: numpy, imported at its first use.

Importing numpy takes as long as all the rest of a run on a small formula. A module that every run
imports takes it from here, and keeps `np` out of annotations and constants.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = ["np"]


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        value = vars(self)[name] = getattr(importlib.import_module(self._name), name)
        return value


if TYPE_CHECKING:
    import numpy as np
else:
    np = _LazyModule("numpy")
