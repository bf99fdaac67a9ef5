"""Satisfaction-driven clause learning: reducts, their witnesses, and what is learned from them."""
