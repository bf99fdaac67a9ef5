"""Confirms rows, and turns a sum of rows into RAT and RUP steps."""
