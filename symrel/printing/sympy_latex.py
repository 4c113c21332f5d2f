"""SymPy expressions in LaTeX."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sympy import Expr, Symbol


def sympy_latex(expression: "Expr", names: "Mapping[Symbol, str] | None" = None) -> str:
    """With plain brackets, inside which a line may break. `names` has the LaTeX of symbols."""
    import sympy

    return str(sympy.latex(expression, symbol_names=names or {})).replace(r"\left(", "(").replace(r"\right)", ")")
