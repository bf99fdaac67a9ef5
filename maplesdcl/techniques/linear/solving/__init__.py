"""Looks for multipliers under which rows add up to a contradiction. Nothing here writes a proof."""
