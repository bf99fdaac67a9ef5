import bz2
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maplesdcl.formats import proof_file
from maplesdcl.formats.sink import Sink
from maplesdcl.jit import Byte, Int32, Vec
from maplesdcl.proof.encode import DELETION, encode_binary, encode_text
from maplesdcl.proof.tracks import Proof
from tests.reference import parse_binary_proof, parse_text_proof

NAMES = [0, 1, 2, 63, 64, 8191, 8192, 2**20, 2**27, 2**31 - 1]  # on both sides of the 7-bit groups
LITERALS = st.sampled_from([sign * name for name in NAMES[1:] for sign in (1, -1)])

each_form = pytest.mark.parametrize("binary", [False, True], ids=["text", "binary"])


def vector(numbers):
    result = Vec[Int32]()
    result.assign(np.array(numbers, np.int32))
    return result


def logged(steps):
    """Steps as kernels log them."""
    words = []
    for deletes, literals in steps:
        words += [DELETION] * deletes + [2 * NAMES.index(abs(lit)) + (lit < 0) for lit in literals] + [0]
    return vector(words)


def encoded(steps, binary):
    out = Vec[Byte]()
    (encode_binary if binary else encode_text)(logged(steps), vector(NAMES), out)
    return out.view().tobytes()


def parsed(data, binary):
    return parse_binary_proof(data) if binary else parse_text_proof(data.decode())


def test_the_bytes_of_both_forms():
    steps = [(False, [-63, 64, -63, 1]), (True, [-8192]), (False, [])]
    assert encoded(steps, binary=False) == b"-63 64 -63 1 0\nd -8192 0\n0\n"
    assert encoded(steps, binary=True) == b"a\x7f\x80\x01\x7f\x02\x00d\x81\x80\x01\x00a\x00"


@each_form
@given(steps=st.lists(st.tuples(st.booleans(), st.lists(LITERALS))))
def test_steps_survive_encoding(binary, steps):
    assert parsed(encoded(steps, binary), binary) == steps


@each_form
@pytest.mark.parametrize("certain", [False, True])
@pytest.mark.parametrize(
    ("name", "unpack"),
    [
        ("p", bytes),
        ("p.gz", gzip.decompress),
        ("p.xz", lzma.decompress),
        ("p.lzma", lzma.decompress),
        ("p.bz2", bz2.decompress),
    ],
)
def test_tracks_are_joined_in_order(tmp_path, binary, certain, name, unpack):
    proof = Proof(Sink(tmp_path / name), vector(NAMES), binary)
    first, second = proof.first_track(certain), proof.track()
    second.drain(logged([(False, [2])]))
    part = second.so_far()
    second.drain(logged([(False, [63])]))
    first.drain(logged([(False, [1])]))
    assert proof.finish(lambda: [first.so_far(), part], give_up=lambda: False)
    assert parsed(unpack((tmp_path / name).read_bytes()), binary) == [(False, [1]), (False, [2])]


@pytest.mark.parametrize(("name", "unpack"), [("p", bytes), ("p.gz", gzip.decompress)])
def test_a_first_track_that_loses_is_dropped(tmp_path, name, unpack):
    proof = Proof(Sink(tmp_path / name), vector(NAMES))
    first, second = proof.first_track(certain=False), proof.track()
    first.drain(logged([(False, [1, 63, 64])]))
    second.drain(logged([(False, [2])]))
    assert proof.finish(lambda: [second.so_far()], give_up=lambda: False)
    assert unpack((tmp_path / name).read_bytes()) == b"2 0\n"


@each_form
def test_giving_up_leaves_whole_steps_and_no_spool(tmp_path, monkeypatch, binary):
    monkeypatch.setattr(proof_file, "SPOOL_MEMORY", 10)
    monkeypatch.setattr(proof_file, "COPY_BYTES", 25)
    step = (False, [8191, -64, 2**20])
    proof = Proof(Sink(tmp_path / "p"), vector(NAMES), binary)
    track = proof.track()
    track.drain(logged([step] * 50))
    assert not proof.finish(lambda: [track.so_far()], give_up=iter([False, False, True]).__next__)
    steps = parsed((tmp_path / "p").read_bytes(), binary)
    assert 0 < len(steps) < 50 and steps == [step] * len(steps)
    assert [path.name for path in tmp_path.iterdir()] == ["p"]


def test_a_binary_proof_never_opens_with_a_deletion(tmp_path):
    proof = Proof(Sink(tmp_path / "p"), vector(NAMES), binary=True)
    track = proof.first_track(certain=True)
    track.drain(logged([(True, [1, 2])]))
    assert proof.finish(lambda: [track.so_far()], give_up=lambda: False)
    assert parse_binary_proof((tmp_path / "p").read_bytes()) == [(False, [1, 2]), *[(True, [1, 2])] * 2]
