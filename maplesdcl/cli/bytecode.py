"""Keeps the package's bytecode in the cache, where Python may not keep it beside the source.

That is so in a read-only install and under PYTHONDONTWRITEBYTECODE. Parsing our source at every start
would double the time of a run on a small formula.
"""

import marshal
import os
import sys
from importlib.machinery import FileFinder, SourceFileLoader
from types import CodeType

from maplesdcl import cache

PACKAGE = os.path.dirname(cache.__file__)


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        source = self.get_data(self.path)
        settings = repr((self.path, sys.version, sys.flags.optimize)).encode()
        name = f"{cache.digest(settings + source)}-{os.path.basename(self.path)}c"
        if stored := cache.read(name):
            code: CodeType = marshal.loads(stored)
            return code
        code = self.source_to_code(source, self.path)
        cache.write(name, marshal.dumps(code))
        return code


def _finder(folder: str) -> FileFinder:
    if not (folder + os.sep).startswith(PACKAGE + os.sep):
        raise ImportError
    return FileFinder(folder, (_Loader, [".py"]))


def _is_needed() -> bool:
    """Python has just imported this module, and would have stored its bytecode."""
    return os.path.isfile(__file__) and not os.path.exists(__spec__.cached or "")


def use_cache() -> None:
    if _is_needed():
        sys.path_hooks.insert(0, _finder)
        for folder in (PACKAGE, os.path.dirname(__file__)):
            sys.path_importer_cache.pop(folder, None)


def fill_cache() -> None:
    for folder, _, names in os.walk(PACKAGE) if _is_needed() else ():
        for path in (os.path.join(folder, name) for name in names if name.endswith(".py")):
            _Loader(path, path).get_code(path)
