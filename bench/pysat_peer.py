"""One of PySAT's solvers as a command: `pysat_peer.py SOLVER FORMULA`. Without a formula, its version.

It reads the plain DIMACS that the harness writes, one clause a line, and leaves `stats.json`.
"""

import contextlib
import json
import sys
import time
from pathlib import Path

import pysat
from pysat.solvers import Solver


def solve(name: str, formula: Path) -> int:
    solver = Solver(name=name)
    with formula.open("rb") as lines:
        next(lines)
        for line in lines:
            solver.add_clause(list(map(int, line.split()[:-1])))
    start = time.perf_counter()
    satisfiable = solver.solve()
    stats = {"solve_seconds": time.perf_counter() - start}
    with contextlib.suppress(NotImplementedError):
        stats["conflicts"] = solver.accum_stats()["conflicts"]
    Path("stats.json").write_text(json.dumps(stats))
    if not satisfiable:
        print("s UNSATISFIABLE")
        return 20
    print("s SATISFIABLE\nv", *solver.get_model(), 0)
    return 10


if __name__ == "__main__":
    if len(sys.argv) > 2:
        sys.exit(solve(sys.argv[1], Path(sys.argv[2])))
    print(f"{sys.argv[1]} of PySAT {pysat.__version__}")
