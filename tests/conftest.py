"""What all tests share: a repeatable Hypothesis profile, and kernels that are compiled once."""

import importlib
import pkgutil
from collections.abc import Callable
from typing import Any

import pytest
from hypothesis import HealthCheck, settings

import maplesdcl

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

NOT_IMPORTED = ("maplesdcl.__main__", "maplesdcl.jit.")  # one runs the command, the others import numba


def import_package() -> None:
    """A unit of machine code holds the entries that are imported, so all processes import the same."""
    for module in pkgutil.walk_packages(maplesdcl.__path__, "maplesdcl."):
        if not module.name.startswith(NOT_IMPORTED):
            importlib.import_module(module.name)


@pytest.fixture
def solve(capfdbinary: pytest.CaptureFixture[bytes]) -> Callable[..., Any]:
    """Runs `maplesdcl solve` in this process."""
    from tests.cli.solving import in_process

    return in_process(capfdbinary)


def pytest_configure(config: pytest.Config) -> None:
    if hasattr(config, "workerinput"):
        import_package()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes() -> None:
    """Fill the cache before the parallel workers start, or each of them would compile everything."""
    from maplesdcl.jit.build import load
    from maplesdcl.jit.kernels import ENTRIES

    import_package()
    for entry in ENTRIES:
        load(entry)
