"""The simulation of many workers."""

import pytest

from bench import cubes
from maplesdcl import check_proof, families


def test_the_work_the_longest_chain_and_the_client_each_bound_it(monkeypatch):
    monkeypatch.setattr(cubes, "ROUND_TRIP_SECONDS", 0)
    monkeypatch.setattr(cubes, "DASK_SECONDS", 0)
    root = cubes.Task(1, 0, [cubes.Task(2, 0) for _ in range(8)])
    assert [cubes.simulated_seconds(root, workers) for workers in (1, 4, 64)] == [17, 5, 3]
    assert root.longest_chain() == 3
    for child in root.children:
        child.joining_seconds = 1
    assert cubes.simulated_seconds(root, 64) == pytest.approx(11)


def test_the_measured_tree_is_a_whole_refutation(tmp_path):
    formula = families.random_ksat(130, ratio=4.8, seed=1)
    assert len(cubes.measured_tree(formula, tmp_path).descendants()) > 10
    assert check_proof(formula, tmp_path / cubes.PROOF)
