"""The exception that ends the harness with a message instead of a traceback."""


class BenchError(Exception):
    """A fault in what the user asked for, or an answer that cannot be right."""
