"""What all tests share: a repeatable Hypothesis profile, and kernels that are compiled once."""

from collections.abc import Callable
from typing import Any

import pytest
from hypothesis import HealthCheck, settings

import maplesdcl
from maplesdcl.jit import compile_package

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture
def solve(capfdbinary: pytest.CaptureFixture[bytes]) -> Callable[..., Any]:
    """Runs `maplesdcl solve` in this process."""
    from tests.cli.solving import in_process

    return in_process(capfdbinary)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes() -> None:
    """Fill the cache before the parallel workers start, or each of them would compile everything."""
    compile_package(maplesdcl)
