"""Walking a SymPy expression that a user brings."""

from collections.abc import Callable
from fractions import Fraction
from numbers import Real

import sympy

from symrel.errors import InputError
from symrel.expression.evaluate import Arithmetic, T
from symrel.reachability import post_order


def as_sympy(value: object, wanted: str) -> sympy.Expr:
    """A SymPy expression or a number as SymPy's. Text is refused, since SymPy would run it as Python."""
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if isinstance(value, sympy.Expr):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        return sympy.sympify(value, strict=True)
    hint = " To test a formula that is written as text, use symrel.check." if isinstance(value, str) else ""
    raise InputError(f"Expected {wanted}, not {type(value).__name__}.{hint}")


def sympy_value(expr: sympy.Expr, arithmetic: Arithmetic[T], symbol: Callable[[str], T]) -> T:
    """The value of a rational expression in any arithmetic. A float stands for the decimal that it prints as."""

    def combine(node: sympy.Expr, operands: list[T]) -> T:
        if node.is_Add:
            return arithmetic.total(operands, [1] * len(operands))
        if node.is_Mul:
            return arithmetic.product(operands)
        if node.is_Pow:
            return arithmetic.power(operands[0], int(node.exp))
        if node.is_Symbol:
            return symbol(node.name)
        return arithmetic.number(Fraction(node.p, node.q) if node.is_Rational else Fraction(str(node)))

    try:
        return walk(expr, combine)
    except ZeroDivisionError:
        raise InputError("The expression divides by something that is always zero.") from None


def walk(expr: sympy.Expr, combine: Callable[[sympy.Expr, list[T]], T]) -> T:
    """Combine each node with the results of its operands: those of a sum or product, or the base of a power.

    A subexpression that is one object is visited once, however often it is used.
    """
    results: dict[int, T] = {}
    for node in post_order(expr, _operands):
        results[id(node)] = combine(node, [results[id(operand)] for operand in _operands(node)])
    return results[id(expr)]


def _operands(node: sympy.Expr) -> tuple[sympy.Expr, ...]:
    if node.is_Add or node.is_Mul:
        return tuple(node.args)
    if node.is_Pow and node.exp.is_Integer:
        return (node.base,)
    if node.is_Symbol or node.is_Rational or node.is_Float:
        return ()
    what = f"the power {node.exp}" if node.is_Pow else node if node.is_Atom else type(node).__name__
    raise InputError(f"The expression is not a polynomial with rational coefficients: it holds {what}.")
