"""Targeted pruning: all witnesses aim at one literal until its negation is a unit.

docs/targeted-pruning.md explains the method and why it is sound. `schedule` picks the targets,
`attempt` runs CDCL under one, `repair` looks for witnesses, and `steps` writes the proof.
"""
