"""`python -m maplesdcl`."""

from maplesdcl.cli import main

main()
