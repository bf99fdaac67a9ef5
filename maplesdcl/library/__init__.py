"""The Python library: the incremental solver, unsatisfiable subsets, and the building blocks of SDCL."""
