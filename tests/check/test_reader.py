"""The forms that a proof file takes, and the faults that it can have."""

import bz2
import gzip
import lzma
import os
import subprocess
import sys
from pathlib import Path

import pytest

from maplesdcl.check import check_proof, reader
from maplesdcl.errors import InputError
from maplesdcl.formats import source
from tests.check import samples
from tests.check.samples import SQUARE

CLAUSES, STEPS = samples.pigeons(4)
STEPS = [(False, [70_000, 1]), (True, [1, 70_000]), *STEPS]
TEXT, BINARY = samples.text(STEPS), samples.binary(STEPS)


@pytest.fixture
def check(tmp_path):
    def check_bytes(data, clauses=CLAUSES):
        (tmp_path / "proof").write_bytes(data)
        return check_proof(clauses, tmp_path / "proof", forward=True)

    return check_bytes


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize("data", [TEXT, BINARY], ids=["text", "binary"])
def test_format_and_compression_are_told_from_the_content(check, data, pack):
    assert check(pack(data))


LAYOUTS = {
    "CRLF": TEXT.replace(b"\n", b"\r\n"),
    "CR": TEXT.replace(b"\n", b"\r"),
    "tabs": TEXT.replace(b" ", b"\t"),
    "one line": TEXT.replace(b"\n", b" "),
    "one word a line": TEXT.replace(b" ", b"\n"),
    "no last newline": TEXT.rstrip(),
    "comments": b"\nc\nc v0.1 \xc3\xa9\n" + TEXT.replace(b"\n", b" c 5 0\n"),
    "answer line": TEXT + b"s UNSATISFIABLE\n",
    "comment at the 0": TEXT.replace(b" 0\n", b" 0c note\n"),
    "comments inside words": b"c 1 0\n".join(TEXT.replace(b"\n", b" \n").partition(b"0")).replace(
        b"-", b"-c\n"
    ),
    "binary and answer": BINARY + b"s UNSATISFIABLE\n",
    "binary amid solver output": b"c banner\n" + BINARY + b"\nc\ns UNSATISFIABLE\r\nc exit 20",
    "text then binary": samples.text(STEPS[:1]) + samples.binary(STEPS[1:]),
    "text with a deletion then binary": samples.text(STEPS[:5]) + samples.binary(STEPS[5:]),
    "binary then text": samples.binary(STEPS[:1]) + samples.text(STEPS[1:]),
    "marks of dsr-trim": b"".join(bytes([1 + step[0]]) + samples.binary([step])[1:] for step in STEPS),
    "byte-order mark": b"\xef\xbb\xbf" + TEXT,
    "UTF-16": TEXT.decode().encode("utf-16"),
    "text that opens with a deletion": b"d 99 0\n" + TEXT,
    "binary that opens like text": b"d 1234567890 12\0" + BINARY,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(check, layout):
    assert check(LAYOUTS[layout])


@pytest.mark.parametrize("size", range(16, 28))
def test_a_step_may_straddle_blocks(check, monkeypatch, size):
    monkeypatch.setattr(source, "BLOCK_BYTES", size)
    assert check(BINARY) and check(LAYOUTS["comments"]) and check(LAYOUTS["one line"])
    assert check(samples.text([*STEPS[:9], (False, [])]).replace(b"\n", b"\r\n")).line == 10


def test_a_line_of_the_solver_may_fall_anywhere_in_a_text_proof(check):
    text = samples.text([(False, [-100, 10]), (True, [10, -100]), (False, [1])])
    for cut in range(len(text) + 1):
        verdict = check(text[:cut] + b"c i 0.01 7 0\n" + text[cut:] + b"s UNSATISFIABLE\n", SQUARE)
        assert verdict and not verdict.warnings, cut


def test_a_binary_proof_is_counted_in_steps(check):
    verdict = check(samples.binary([*STEPS[:3], (False, [])]))
    assert verdict.line == 4
    assert ": step 4: " in verdict.message


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1 0\n2 3", "line 2: the proof ends inside a step"),
        (b"1 0\nd", "line 2: the proof ends inside a step"),
        (b"1 0\n2 -", "line 2: a '-' with no number"),
        (b"1 0\n0\n1.5 0\n", "line 3: not an integer"),
        (b"1 0\n-0\n", "line 2: "),
        (b"1 0\n2147483648 0\n", "line 2: "),
        (b"1 0\n2\nd 1 0\n", "line 3: a 'd' inside a step"),
        (b"1 0\n\0\0\0", "line 2: binary data"),
        (b"p cnf 2 4\n1 0\n", "line 1: this is a formula"),
        (b"s SATISFIABLE\nv 1 0\n", "line 2: a 'v' line"),
        (b"pseudo-Boolean proof version 2.0\n", "line 1: this is a VeriPB proof"),
        (b"o 1 1 2 0\n", "line 1: this line belongs to a FRAT proof"),
        (b"a\x02\0a\x04", "step 2: the proof ends inside a step"),
        (b"a\x02\0x\x04\0", "step 2: a step of a binary proof must open"),
        (b"a\x02\0s SATISFIABLE\nv 1 0\n", "a 'v' line"),
        (b"\x03\x0a\x02\0", "binary LSR proof"),
        (b"a\x02\0a\x01\0", "step 2: not a literal"),
        (b"a\x02\0a\x80\0", "step 2: not a literal"),
        (b"a\x02\0a\xff\xff\xff\xff\x7f\0", "step 2: not a literal"),
        (b"a\x02\0a" + b"\x80" * 20 + b"\1\0", "step 2: not a literal"),
        (gzip.compress(b"1 0\n0\n", mtime=0)[:-4], "truncated or corrupt gzip"),
    ],
)
def test_a_fault_is_an_error_even_after_the_conflict(check, data, message):
    with pytest.raises(InputError, match=message):
        check(data, SQUARE)


@pytest.mark.parametrize("encode", [samples.text, samples.binary])
def test_no_cut_before_the_conflict_is_verified(check, encode):
    clauses, steps = samples.pigeons(3)
    data = encode(steps[:-1]).rstrip(b"\n")
    needed = next(count for count in range(len(steps)) if check(encode(steps[:count]), clauses))
    for size in range(len(encode(steps[:needed]).rstrip(b"\n"))):
        try:
            assert check(data[:size], clauses).status == "DERIVATION"
        except InputError as error:
            assert "cut short" in str(error) or size == 1


@pytest.mark.parametrize(
    ("limit", "data"),
    [("MAX_ARENA", TEXT * 9), ("MAX_LINES", b"\n" * 3000), ("MAX_BARREN_BYTES", b" " * 3000)],
    ids=["clauses", "lines", "blanks"],
)
def test_limits(check, monkeypatch, limit, data):
    monkeypatch.setattr(reader, limit, 2000)
    with pytest.raises(InputError, match="too large"):
        check(data)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.dpr: No such file"):
        check_proof(SQUARE, tmp_path / "absent.dpr")


def test_lines_must_be_text():
    with pytest.raises(TypeError, match="no line of text"):
        check_proof(SQUARE, [[1, 0]])


def test_fuzzed_inputs_stay_in_bounds(tmp_path):
    """Bounds checks are compiled in or not for a whole process. The timeout only ends a hang."""
    result = subprocess.run(
        [sys.executable, "-m", "tests.check.fuzz", tmp_path],
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert result.returncode == 0, f"the inputs are in {tmp_path}\n{result.stderr}"
    assert result.stdout.split() == ["DERIVATION", "ERROR", "NOT_VERIFIED", "VERIFIED"]
