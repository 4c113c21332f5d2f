"""Formulas for every size of a network that repeats one cell."""
