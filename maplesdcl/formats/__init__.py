"""DIMACS formulas and DPR proofs, as files."""
