"""Says what is wrong with a word that has no place in DIMACS CNF."""

import re

from maplesdcl.base.formula import MAX_VARIABLE

SHOWN_CHARACTERS = 40

OTHER_HEADERS = {
    b"wcnf": "this is WCNF (MaxSAT), not CNF",
    b"inccnf": "this is iCNF (incremental), not CNF",
    b"edge": "this is a DIMACS graph, not CNF",
    b"col": "this is a DIMACS graph, not CNF",
    b"knf": "this is KNF (cardinality constraints), not CNF",
}
OTHER_LINES = (
    (rb"h\s", "an 'h' line belongs to WCNF (MaxSAT), not CNF"),
    (rb"[ae]\s+-?\d", "a quantifier or cube line belongs to QDIMACS (QBF) or iCNF, not CNF"),
    (rb"x\s*-?\d", "XOR clauses are not supported: encode them as ordinary clauses"),
    (rb"d\s+-?\d", "a 'd' line belongs to a DRAT or DPR proof: are the arguments swapped?"),
    (rb"\* ?#variable", "not DIMACS CNF: this looks like OPB (pseudo-Boolean)"),
    (rb"<", "not DIMACS CNF: this looks like HTML or XML"),
    (rb"-0+(\s|$)", "-0 is not a literal: variables are numbered from 1"),
    (rb"[-+]?\d+(\s|$)", f"variable index too large: the highest is {MAX_VARIABLE}"),
)


def shown(text: bytes) -> str:
    """A short, printable quotation."""
    decoded = text.strip().decode(errors="replace")
    return repr(decoded[:SHOWN_CHARACTERS] + "..." * (len(decoded) > SHOWN_CHARACTERS))


def bad_header(line: bytes) -> str:
    kind = [*line.split(), b""][1]
    return OTHER_HEADERS.get(kind, f"malformed header {shown(line)}: expected 'p cnf VARIABLES CLAUSES'")


def bad_word(rest_of_line: bytes) -> str:
    for pattern, cause in OTHER_LINES:
        if re.match(pattern, rest_of_line):
            return cause
    if re.search(rb"[\x00-\x08]", rest_of_line):
        return "not DIMACS CNF: the file holds binary data"
    return f"not an integer: {shown(rest_of_line.split(maxsplit=1)[0])}"
