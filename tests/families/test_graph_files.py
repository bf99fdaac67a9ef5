import gzip

import pytest

from maplesdcl.errors import InputError
from maplesdcl.families.graph_files import read_graph

PATH = "c a path\np edge 4 2\ne 1 2\ne 3 2\n"


@pytest.fixture
def read(tmp_path):
    def read_data(data, **options):
        (tmp_path / "g.col").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_graph(tmp_path / "g.col", **options)

    return read_data


@pytest.mark.parametrize(
    "data",
    [
        PATH,
        PATH.rstrip(),
        PATH.replace("\n", "\r\n") + "\x1a",
        PATH.replace("\n", "\r"),
        PATH.replace("\n", " \n\n  ").replace(" ", "\t"),
        PATH.replace(" ", "\xa0"),
        PATH.replace("edge", "col"),
        PATH.encode("utf-8-sig"),
        PATH.encode("utf-16"),
        gzip.compress(PATH.encode(), mtime=0),
        "p edge 4 2\nn 1 7\ne 1 2 5\ne 2 3 c weights\n",
        "p edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
    ],
)
def test_the_forms_of_one_graph(read, data):
    assert read(data) == ((4, [(0, 1), (1, 2)]), [])


def test_harmless_slips_are_warnings(read):
    graph, warnings = read("p edge 2 9\ne 1 1\ne 1 2\ne 2 2\n", relaxed=True)
    assert graph.edges == [(0, 1)]
    assert "line 2: ignored the loop at vertex 1" in warnings[0] and "declares 9 edges" in warnings[1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "line 1: no header"),
        ("e 1 2\n", "line 1: an edge comes before the header"),
        ("p edge 3\n", "line 1: expected 'p edge VERTICES EDGES'"),
        (PATH + PATH, "line 6: a second header"),
        (PATH + "e 0 1\n", "line 5: there is no vertex 0"),
        (PATH + "e 1 5\n", "line 5: there is no vertex 5"),
        (PATH + "e 1\n", "line 5: expected 'e VERTEX VERTEX', not 'e 1'"),
        (PATH[:-6], "line 3: truncated: the header declares 2 edges, but the file has 1"),
        ("p edge 999999999999 1\n", "line 1: too large"),
        pytest.param(gzip.compress(b" " * 2**20) * 999, "the limit is 4 MiB", id="packed junk"),
    ],
)
def test_a_fault_is_named_with_its_line(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)
