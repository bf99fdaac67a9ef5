"""The techniques, one package each. `stage` is their common interface, and none imports another."""
