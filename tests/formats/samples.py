"""The sample DIMACS files, and what expected.tsv says of each."""

import csv
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent / "dimacs"


class Sample(NamedTuple):
    file: str
    expected: str
    note: str

    @property
    def path(self):
        return FOLDER / self.file


_rows = csv.DictReader((FOLDER / "expected.tsv").read_text().splitlines(), delimiter="\t")
SAMPLES = [Sample(**row) for row in _rows]
