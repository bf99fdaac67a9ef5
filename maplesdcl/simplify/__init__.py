"""Simplification between searches. Every step keeps satisfiability and is logged as RUP or as a deletion."""
