"""The CSV file."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from bench.errors import BenchError
from bench.results import COLUMNS, Result, read_results, write_results
from tests.bench.support import ROOT, UNSAT, Bench, cells

FORMAT_1 = """\
format,formula,scrambled,seed,solver,status,seconds,time_limit,remark
1,'007,1,2,auto,unsat,1.5,60,kept
"""


@pytest.mark.parametrize(
    ("name", "in_csv", "in_table"),
    [
        ("007", "'007", "007"),
        ("1e5", "'1e5", "1e5"),
        ("2024-01-02", "'2024-01-02", "2024-01-02"),
        ("TRUE", "'TRUE", "TRUE"),
        ("nan", "'nan", "nan"),
        ("=1+1.cnf", "'=1+1.cnf", "=1+1.cnf"),
        ("'quoted", "''quoted", "'quoted"),
        ("a|b *c* <d>.cnf", "a|b *c* <d>.cnf", r"a\|b \*c\* \<d\>.cnf"),
        ('two\nlines "é".cnf', 'two\nlines "é".cnf', r'two\\nlines "é".cnf'),
        ("mchess_16.cnf", "mchess_16.cnf", "mchess_16.cnf"),
    ],
)
def test_file_names_stay_text(bench: Bench, name: str, in_csv: str, in_table: str) -> None:
    bench.peer("solver", UNSAT)
    report = bench.run("solver", bench.formula(name)).out
    with (bench.out / "results.csv").open(newline="", encoding="utf-8") as file:
        assert [row["formula"] for row in csv.DictReader(file)] == [in_csv]
    assert [result.formula for result in bench.results()] == [name]
    assert len(cells(report, in_table)) == 1


def test_format_1_is_read_and_unknown_columns_survive(tmp_path: Path) -> None:
    path = tmp_path / "results.csv"
    path.write_text(FORMAT_1)
    old = Result("007", True, 2, "auto", "unsat", 1.5, time_limit=60, other_columns={"remark": "kept"})
    assert read_results(path) == [old]
    write_results(path, [Result("php3", False, 1, "cdcl", "timeout"), old])
    assert read_results(path)[1] == old


def test_every_column_survives_writing_and_reading(tmp_path: Path) -> None:
    samples = {str: "-1,\n2", int: 7, float: 0.25, bool: True}
    full = replace(Result("", False, 0, "", ""), **{name: samples[kind] for name, kind in COLUMNS.items()})  # type: ignore[arg-type]
    write_results(tmp_path / "results.csv", [full])
    assert read_results(tmp_path / "results.csv") == [full]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (FORMAT_1.replace("1,'", "2,'"), "format 2, and this release reads format 1"),
        (FORMAT_1.replace(",kept", ""), "does not match the header"),
        (FORMAT_1.replace("1.5", "fast"), "line 2"),
        ("a,b\n1,2\n", "no format"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_and_left_alone(bench: Bench, text: str, fault: str) -> None:
    bench.out.mkdir()
    (bench.out / "results.csv").write_text(text)
    with pytest.raises(BenchError, match=fault):
        bench.results()
    assert bench.run("cdcl", "php3").code == 1
    assert (bench.out / "results.csv").read_text() == text


def test_the_docs_describe_every_column() -> None:
    docs = (ROOT / "docs" / "benchmarks.md").read_text()
    assert [name for name in COLUMNS if f"`{name}`" not in docs] == []
