"""The `maplesdcl` command. Commands import the solver late, so that `--help` is quick."""

import gc
import os


def main() -> None:
    """Process-wide settings live here and never in the library."""
    gc.disable()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from maplesdcl.cli.app import run

    run()
