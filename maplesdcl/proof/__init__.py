"""From the steps that kernels log to one proof file: logs, tracks, names of variables and encoding."""
