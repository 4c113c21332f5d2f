"""Equations for people: exact ones in named parts that each have a meaning, and approximations for large systems."""

from symrel.explaining.approximation import approximate
from symrel.explaining.exact import explain

__all__ = ["approximate", "explain"]
