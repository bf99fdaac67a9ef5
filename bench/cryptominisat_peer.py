"""CryptoMiniSat as a command: `cryptominisat_peer.py FORMULA`. Without a formula, its version.

It reads the plain DIMACS that the harness writes, finds any XORs itself, and leaves `stats.json`.
"""

import json
import sys
import time
from pathlib import Path

import pycryptosat


def solve(formula: Path) -> int:
    solver = pycryptosat.Solver()
    with formula.open("rb") as lines:
        next(lines)
        solver.add_clauses(list(map(int, line.split()[:-1])) for line in lines)
    start = time.perf_counter()
    satisfiable, values = solver.solve()
    Path("stats.json").write_text(json.dumps({"solve_seconds": time.perf_counter() - start}))
    if not satisfiable:
        print("s UNKNOWN" if satisfiable is None else "s UNSATISFIABLE")
        return 0 if satisfiable is None else 20
    print("s SATISFIABLE\nv", *(name if value else -name for name, value in enumerate(values) if name), 0)
    return 10


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sys.exit(solve(Path(sys.argv[1])))
    print(f"CryptoMiniSat of pycryptosat {pycryptosat.__version__}")
