"""Sets runs of the solver side by side, from the files that `--stats-json` wrote.

python examples/compare_runs.py build/sdcl-min.json build/auto.json
"""

import json
import sys
from pathlib import Path
from typing import Any

COUNTS = {
    "Conflicts": "conflicts",
    "Reducts tested": "reduct_checks",
    "Satisfiable reducts": "witnesses",
    "RC2 calls": "maxsat_calls",
    "PR clauses": "pr_clauses",
    "Units won by pruning": "pruned_units",
}
SIZES = {
    "Mean size after RC2: the subtrail": "gamma",
    "  the negated decisions": "decisions",
    "  the clause learned": "asserting",
}


def mean_size(stats: dict[str, Any], part: str) -> str:
    rows = stats["clause_sizes"]
    calls = sum(row["count"] for row in rows)
    return f"{sum(row[part] * row['count'] for row in rows) / calls:.1f}" if calls else "-"


def column(stats: dict[str, Any]) -> dict[str, str]:
    return {
        "Mode": stats["mode"],
        "Answer": stats["status"],
        "Answered by": stats["answered_by"] or "-",
        "Seconds of solving": f"{stats['solve_seconds']:.2f}",
        **{label: f"{stats[key]:,}" for label, key in COUNTS.items()},
        **{label: mean_size(stats, part) for label, part in SIZES.items()},
    }


def main(paths: list[str]) -> None:
    if not paths:
        sys.exit(__doc__)
    columns = [column(json.loads(Path(path).read_text(encoding="utf-8"))) for path in paths]
    for label in columns[0]:
        print(f"{label:<34}" + "".join(f"{cells[label]:>16}" for cells in columns))


if __name__ == "__main__":
    main(sys.argv[1:])
