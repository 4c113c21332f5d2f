"""Exact network reliability formulas, as SymPy expressions and LaTeX.

Build a system with `read`, `two_terminal`, `series` or `fault_tree`. Then ask for `explain`, `derive`, `reliability`
or `write_report`. The names in `__all__` are the public interface, and every submodule is private.
"""

import lazy_loader

__version__ = "0.1.0"

# The names are listed in __init__.pyi. Importing them late lets the command start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
