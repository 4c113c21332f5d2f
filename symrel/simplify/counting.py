"""The cost of a user's own expression, by the rule that `Formula.ops` follows."""

from typing import TYPE_CHECKING, NamedTuple

from symrel.errors import InputError
from symrel.expression import Ops

if TYPE_CHECKING:
    import sympy


class _Count(NamedTuple):
    multiplications: int
    additions: int
    negative: bool  # Whether a minus sign stands before it, which is not yet counted.


def count_ops(expr: object) -> Ops:
    """The multiplications and additions in a SymPy polynomial expression, as it is printed.

    Each `*` is a multiplication, and each `+` or `-` an addition. Symbols and numbers cost nothing. So a coefficient
    other than 1 or -1 is a multiplication, `x**k` is k - 1 of them beside the cost of x, and a repeated subexpression
    counts each time.

    Parameters
    ----------
    expr : sympy.Expr, Formula or (steps, result)
        To count a part once, name it, as `sympy.cse` and `Formula.steps` do. A `Formula` gives its own `ops`.

    Returns
    -------
    Ops
        The `multiplications` and the `additions`, with their `total`.

    Examples
    --------
    >>> import sympy
    >>> p, q = sympy.symbols("p q")
    >>> count_ops(2 * p**3 - p * (1 - q))
    Ops(multiplications=4, additions=2)
    """
    if isinstance(ops := getattr(expr, "ops", None), Ops):
        return ops

    from symrel.expression.from_sympy import as_sympy, walk

    wanted = "a SymPy expression, a Formula, or (steps, result) as sympy.cse gives"
    counts = [walk(as_sympy(part, wanted), _count) for part in _parts(expr)]
    return Ops(
        sum(count.multiplications for count in counts), sum(count.additions + count.negative for count in counts)
    )


def _parts(expr: object) -> list[object]:
    """List the right-hand sides of a program."""
    if not (isinstance(expr, tuple) and len(expr) == 2 and isinstance(expr[0], list | tuple)):
        return [expr]
    steps, result = expr
    if not all(isinstance(step, list | tuple) and len(step) == 2 for step in steps):
        raise InputError("Each step must be a pair of a symbol and an expression, as sympy.cse gives.")
    return [*(part for _, part in steps), *(result if isinstance(result, list) else [result])]


def _count(node: "sympy.Expr", operands: list[_Count]) -> _Count:
    multiplications = sum(operand.multiplications for operand in operands)
    additions = sum(operand.additions for operand in operands)
    negatives = sum(operand.negative for operand in operands)
    if node.is_Add:
        # A positive term can lead. With none, the first minus is one more sign.
        return _Count(multiplications, additions + len(operands) - (negatives < len(operands)), False)
    if node.is_Mul:
        factors = sum(not (factor.is_Integer and factor.p == -1) for factor in node.args)
        return _Count(multiplications + max(factors - 1, 0), additions, negatives % 2 == 1)
    if node.is_Pow:
        if node.exp < 0:
            raise InputError("The expression is not a polynomial: it holds a division.")
        return _Count(multiplications + max(int(node.exp) - 1, 0), additions + negatives, False)
    return _Count(0, 0, bool(node.is_Number and node < 0))
