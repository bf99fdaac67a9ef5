"""The harness replaces and deletes only what a benchmark wrote."""

from pathlib import Path

import pytest

from bench.outputs import may_replace_plot
from bench.report import write_report
from bench.results import Result
from bench.suites import SUITES
from tests.bench.support import UNSAT, Bench


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


@pytest.mark.parametrize("name", ["results.csv", "report.md"])
@pytest.mark.parametrize("text", ["# Mine\n", "name,score\n", "name,score\na,1\n"])
def test_a_foreign_file_stops_a_run_before_it_starts(bench: Bench, name: str, text: str) -> None:
    bench.out.mkdir()
    (bench.out / name).write_text(text)
    for options in ([], ["--fresh"]):
        outcome = bench.run("cdcl", "php3", *options)
        assert outcome.code == 1 and "no benchmark wrote this file" in outcome.err
        assert contents(bench.out) == {name: text.encode()}


def test_no_command_replaces_a_foreign_report(bench: Bench) -> None:
    bench.peer("solver", UNSAT)
    bench.run("solver", "php3")
    mine = Path(bench.formula("report.md", "# Mine\n"))
    for command in (["report", "peers", "--out", str(bench.out), "--to"], ["startup", "--out"]):
        assert "no benchmark wrote this file" in bench.call(*command, str(mine.parent)).err
    assert contents(mine.parent) == {"report.md": b"# Mine\n"}


def test_files_beside_the_results_stay(bench: Bench) -> None:
    bench.out.mkdir()
    mine = [bench.out / name for name in (".lock", "results.part")]
    for path in mine:
        path.write_text("mine")
    bench.peer("solver", UNSAT)
    assert [bench.run("solver", "php3", "--fresh").code for _ in range(2)] == [0, 0]
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert set(contents(bench.out)) == {"results.part", "results.csv", "report.md"}


def test_a_foreign_plot_is_neither_drawn_over_nor_deleted(tmp_path: Path) -> None:
    pytest.importorskip("matplotlib")
    mine = dict.fromkeys(["cactus.png", "histograms.png"], b"\x89PNG by Matplotlib")
    for name, data in mine.items():
        (tmp_path / name).write_bytes(data)
    warnings: list[str] = []
    report = write_report(
        SUITES["peers"], [Result("a", False, 1, "auto", "unsat", 1)], tmp_path, warnings.append
    )
    assert mine.items() < contents(tmp_path).items() and len(warnings) == 2 and ".png" not in report

    (tmp_path / "report.md").write_text(report + "![cactus.png](cactus.png)\n")  # as older releases left it
    assert [may_replace_plot(tmp_path / name) for name in mine] == [True, False]
