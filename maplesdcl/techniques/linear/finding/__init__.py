"""Finds rows in clauses. What is found here is a guess until `proving` has confirmed it."""
