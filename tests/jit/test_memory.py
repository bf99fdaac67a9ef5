"""Structs and vectors, from Python."""

import gc
import sys

import numpy as np
import pytest

from maplesdcl.jit import Byte, Int32, Vec, memory
from tests.jit.samples import State


def test_a_vector_behaves_like_a_list():
    numbers = Vec[Int32]()
    for number in range(100):
        numbers.push(number)
    assert (numbers.pop(), numbers.last(), len(numbers)) == (99, 98, 99)
    numbers.shrink(2)
    numbers.resize(4)
    window = numbers.span(1, 2)
    window[1] = -7
    assert (list(numbers), list(window)) == ([0, 1, -7, 0], [1, -7])


@pytest.mark.parametrize(
    "misuse", [lambda v: v[-1], lambda v: v[0], Vec.pop, Vec.last, lambda v: v.shrink(1)]
)
def test_python_checks_every_index(misuse):
    with pytest.raises(IndexError):
        misuse(Vec[Int32]())


def test_a_borrowed_array_is_shared_and_not_freed():
    array = np.arange(4, dtype=np.int32)
    Vec[Int32].borrow(array)[2] = 9
    gc.collect()
    assert array.tolist() == [0, 1, 9, 3]


def test_a_part_is_shared_and_keeps_its_lender():
    numbers = Vec[Int32]()
    numbers.assign([1, 2, 3])
    part = numbers.part(1, 3)
    numbers.part(0, 2)[1] = 9
    del numbers
    gc.collect()
    assert part.memory().tolist() == [9, 3] and part.part(2, 2).view().tolist() == []
    assert list(Vec[Byte].borrow(b"a\0b")) == [97, 0, 98]


@pytest.mark.parametrize("array", [np.arange(4, dtype=np.int64), np.arange(4, dtype=np.int32)[::2]])
def test_an_unfit_array_is_not_borrowed(array):
    with pytest.raises(TypeError, match="cannot borrow"):
        Vec[Int32].borrow(array)


def test_memory_is_freed_once_when_the_last_view_goes(monkeypatch):
    gc.collect()
    state = State()
    state.rows.resize(2)
    state.rows[1].push(5)
    state.numbers.push(6)
    owned = [state.rows.address, state.rows[1].address, state.numbers.address]
    freed, free = [], memory._free
    monkeypatch.setattr(memory, "_free", lambda address: freed.append(address) or free(address))
    view = state.numbers.view()
    del state
    assert view.tolist() == [6] and not any(freed)
    del view
    assert sorted(filter(None, freed)) == sorted(owned)


def test_views_run_no_python_code_that_could_swallow_ctrl_c():
    """Python ignores an exception in a finalizer, and so does numpy while it inspects a ctypes class."""
    outer, called = Vec[Vec[Int32]](), set()
    outer.resize(1)
    outer[0].push(7)
    sys.setprofile(lambda frame, event, _: event == "call" and called.add(frame.f_code))
    try:
        values = outer[0].view().tolist()
    finally:
        sys.setprofile(None)
    assert values == [7] and "view" in {code.co_name for code in called}
    assert not [
        code for code in called if code.co_name in ("__del__", "finalize") or "numpy" in code.co_filename
    ]
