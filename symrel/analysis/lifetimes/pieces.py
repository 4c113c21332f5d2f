"""The integral of R(t) for survival functions that are, piece by piece, ratios of polynomials.

SymPy's own integrator has no bound on its time, so this takes just the partial fractions from it.
"""

import math

import sympy
from sympy.core.relational import Relational

from symrel.model.laws.law import time_symbol

_HIGHEST_DEGREE = 60
_MOST_TERMS = 2000


def piecewise_area(survivals: list[sympy.Expr], polynomial: dict[tuple[int, ...], int]) -> sympy.Expr:
    """`polynomial` has a coefficient for each tuple of powers of the survivals. None if no closed form is found."""
    t = time_symbol()
    functions = [sympy.piecewise_fold(survival.rewrite(sympy.Piecewise)) for survival in survivals]
    edges = _edges(functions)
    if edges is None or len(polynomial) > _MOST_TERMS:
        return None
    areas = []
    for start, end in zip(edges, [*edges[1:], sympy.oo], strict=True):
        inside = {t: start + 1 if end is sympy.oo else (start + end) / 2}
        pieces = [
            function.xreplace({test: (test.gts - test.lts).xreplace(inside) > 0 for test in function.atoms(Relational)})
            for function in functions
        ]
        areas.append(_rational_area(pieces, polynomial, start, end))
    return None if None in areas else sympy.Add(*areas)


def _edges(functions: list[sympy.Expr]) -> list[sympy.Expr] | None:
    """The times at which a piece starts, in order, if they can be put in order."""
    edges = {sympy.S.Zero}
    for function in functions:
        for condition in function.atoms(Relational):
            line = (condition.lhs - condition.rhs).as_poly(time_symbol())
            if line is None or line.degree() != 1 or condition.rel_op in ("==", "!="):
                return None
            edges.add(sympy.Max(-line.nth(0) / line.nth(1), 0))
    if any((a - b).is_positive is None for a in edges for b in edges):
        return None
    return sorted(edges, key=lambda edge: sum((edge - other).is_positive for other in edges))


def _rational_area(
    survivals: list[sympy.Expr], polynomial: dict[tuple[int, ...], int], start: sympy.Expr, end: sympy.Expr
) -> sympy.Expr:
    t = time_symbol()
    parameters = sorted(set().union(*(survival.free_symbols for survival in survivals)) - {t}, key=str)
    if len(parameters) > 2 or any(survival.has(sympy.Float) for survival in survivals):
        return None
    field = sympy.QQ.frac_field(t, *parameters)
    try:
        ratios = [field.from_sympy(survival) for survival in survivals]
    except (ValueError, sympy.CoercionFailed):
        return None
    degrees = [max(ratio.numer.degree(), ratio.denom.degree(), 0) for ratio in ratios]
    curve = field.zero
    for powers, coefficient in polynomial.items():
        if sum(map(int.__mul__, powers, degrees)) * (1 + 2 * len(parameters)) > _HIGHEST_DEGREE:
            return None
        curve += coefficient * math.prod(ratio**power for ratio, power in zip(ratios, powers, strict=True) if power)
    if not curve:
        return sympy.S.Zero
    if end is sympy.oo and curve.numer.degree() > curve.denom.degree() - 2:
        return sympy.oo
    if any(factor.degree() > 1 for factor, _ in curve.denom.factor_list()[1]):
        return None

    whole, rest = sympy.div(curve.numer.as_expr(), denominator := curve.denom.as_expr(), t)
    primitive = sympy.Poly(whole, t).integrate().as_expr()
    for term in sympy.Add.make_args(sympy.apart(rest / denominator, t)) if rest != 0 else ():
        coefficient, varying = term.as_independent(t, as_Add=False)
        base, power = varying.as_base_exp()
        slope = base.diff(t)
        line = base / slope
        integral = sympy.log(abs(line)) if power == -1 else line ** (power + 1) / (power + 1)
        primitive += coefficient * slope**power * integral
    # At infinity the powers vanish, and the logarithms cancel as each holds t with the coefficient 1.
    return (0 if end is sympy.oo else primitive.subs(t, end)) - primitive.subs(t, start)
