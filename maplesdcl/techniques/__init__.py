"""The techniques, one package each. None imports another; `stage` is the interface that all implement."""
