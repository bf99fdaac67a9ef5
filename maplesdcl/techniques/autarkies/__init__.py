"""Conditional autarkies, as in CAUTICAL: PR clauses that need no search for their witness."""
