"""The two CDCL searches."""
