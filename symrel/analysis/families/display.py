"""A family's formulas for people: factored, and in p and q where that is shorter."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symrel.analysis.families.cell import P
from symrel.analysis.families.closed_form import N, RootTerm, factored, root_terms
from symrel.analysis.families.recurrence import Ratio, Z, in_powers
from symrel.document import Block, Listing, Math, Paragraph, lines, prose
from symrel.document.results import Equality, equalities

Q = sympy.Symbol("q")


class _Text(StrPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expr: sympy.Expr, order: str | None = None) -> list[sympy.Expr]:
        return _rising(expr)


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expr: sympy.Expr, order: str | None = None) -> list[sympy.Expr]:
        return _rising(expr)


def _rising(expression: sympy.Expr) -> list[sympy.Expr]:
    """From the lowest power up, as this field writes polynomials, but with a positive term first."""
    terms = expression.as_ordered_terms(order="rev-grlex") if not expression.has(Z) else _by_z(expression)
    terms.sort(key=lambda term: not term.is_rational_function())  # A square root comes last.
    first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
    return [first, *(term for term in terms if term is not first)]


def _by_z(expression: sympy.Expr) -> list[sympy.Expr]:
    return sorted(expression.as_ordered_terms(), key=lambda term: term.as_powers_dict().get(Z, 0))


def spelled(expression: sympy.Expr) -> Math:
    top, bottom = sympy.fraction(expression, exact=True)
    latex = [
        _Latex().doprint(each).replace(r"\left(", "(").replace(r"\right)", ")") for each in (expression, top, bottom)
    ]
    too_wide = bottom != 1 and max(map(lines.measure, latex[1:])) > lines.DEFAULT_WIDTH * 2 // 3
    return Math(f"({latex[1]}) ({latex[2]})^{{-1}}" if too_wide else latex[0], _Text().doprint(expression))


def shortest(value: sympy.Expr, with_q: bool) -> sympy.Expr:
    """Each factor in p, in q or in both, whichever is shortest."""
    sign, factors = factored(value).as_coeff_mul()
    written = []
    for base, power in (factor.as_base_exp() for factor in factors):
        if base.is_Add and base.is_polynomial():
            forms = _forms(base) if with_q and base.has(P) else [base]
            base = min(forms, key=lambda form: len(str(form).replace("-", "+").removeprefix("+")))
            # A sign goes outside, so that the factor is positive for good components.
            if base.xreplace(dict.fromkeys(base.free_symbols, sympy.Rational(9, 10)) | {Q: sympy.Rational(1, 10)}) < 0:
                base, sign = -base, sign * (-1) ** power
        written.append(base**power)
    product = sympy.Mul(*written)
    return sympy.Mul(sign, product, evaluate=False) if product.is_Add and abs(sign) != 1 else sign * product


def _forms(polynomial: sympy.Expr) -> list[sympy.Expr]:
    rising = sympy.Poly(polynomial, P).all_coeffs()[::-1]
    degree = len(rising) - 1
    in_q = sympy.Poly(polynomial, P).compose(sympy.Poly(1 - P, P)).as_expr(Q)
    counts = [sum(rising[j] * math.comb(degree - j, i - j) for j in range(i + 1)) for i in range(degree + 1)]
    in_both = sympy.Add(*(count * P**i * Q ** (degree - i) for i, count in enumerate(counts)))
    return [polynomial, in_q.expand(), in_both.expand()]


def in_z(ratio: Ratio, write: Callable[[sympy.Expr], sympy.Expr]) -> sympy.Expr:
    """The generating function, with `write` applied to each coefficient."""
    top, *factors = (
        sympy.Add(*(write(each) * Z**power for power, each in enumerate(in_powers(polynomial))))
        for polynomial in (ratio.numerator, *ratio.factors)
    )
    return top / sympy.Mul(*map(sympy.Pow, factors, ratio.factors.values()))


def named(letter: str, subscript: object) -> Math:
    text = str(subscript)
    return Math(f"{letter}_{{{text}}}", f"{letter}_{text if text.isalnum() else f'({text})'}")


def section(lead: str, rows: Sequence[Equality]) -> list[Block | Listing]:
    """Equations after a sentence of our own, which has its mathematics between dollar signs. Nothing without any."""
    return [Paragraph(prose(lead)), equalities(rows, "  ")] if rows else []


def cell_blocks(ratio: Ratio, first: Sequence[sympy.Expr]) -> list[Block | Listing]:
    """The recurrence, its first values and the closed form."""
    symbols = ratio.numerator.ring.symbols
    with_q = P in symbols and Q.name not in map(str, symbols)
    short = partial(shortest, with_q=with_q)
    coefficients = {k: short(-value) for k, value in enumerate(in_powers(ratio.denominator)) if k and value != 0}
    terms = [_product(named("c", k), named("R", f"n-{k}")) for k in coefficients]
    recurrence = [Equality(named("R", "n"), _sum(terms) if terms else Math("0", "0"))]
    recurrence += [Equality(named("c", k), spelled(value)) for k, value in coefficients.items()]
    start = [Equality(named("R", n), spelled(short(value))) for n, value in enumerate(first, 1)]
    closed = _closed_form(ratio, short)
    has_q = with_q and any(re.search(r"\bq\b", row.right.text) for row in [*recurrence, *start, *closed])
    opening = "With $q = 1 - p$, for" if has_q else "For"
    return [
        *section(f"{opening} $n > {len(first)}$ the reliability follows the recurrence", recurrence),
        *section("It starts from", start),
        *section(f"In closed form, for $n > {ratio.irregular}$," if ratio.irregular else "In closed form,", closed),
    ]


def _closed_form(ratio: Ratio, short: Callable[[sympy.Expr], sympy.Expr]) -> list[Equality]:
    terms = root_terms(ratio)
    several = sum(term.polynomial.degree() > 1 for term in terms) > 1
    pieces, definitions = [], []
    for place, term in enumerate(terms, 1):
        piece, defined = _root_term(term, place if several else None, short)
        pieces.append(piece)
        definitions += defined
    return [Equality(named("R", "n"), _sum(pieces)), *definitions] if terms else []


def _sum(terms: Sequence[Math]) -> Math:
    sums = " + ".join(term.latex for term in terms), " + ".join(term.text for term in terms)
    return Math(*(re.sub(r"\+ - ?", "- ", written) for written in sums))


def _product(first: Math, second: Math) -> Math:
    return Math(f"{first.latex} {second.latex}", f"{first.text}*{second.text}")


def _halved(value: sympy.Expr) -> sympy.Expr:
    """Half the value as one fraction, where SymPy would halve each term of a sum."""
    return sympy.Mul(sympy.S.Half, value, evaluate=False) if value.is_Add else value / 2


def _times(coefficient: sympy.Expr, power: sympy.Expr) -> Math:
    """The product with the power last, wherever SymPy would sort it."""
    if coefficient.is_Number or power == 1:
        return spelled(coefficient * power)
    factor = spelled(coefficient)
    if coefficient.is_Add:
        factor = Math(f"({factor.latex})", f"({factor.text})")
    return _product(factor, spelled(power))


def _root_term(
    term: RootTerm, place: int | None, short: Callable[[sympy.Expr], sympy.Expr]
) -> tuple[Math, list[Equality]]:
    """One term of the closed form, and the definitions of its parts."""
    x, degree = term.polynomial.gen, term.polynomial.degree()
    if degree == 1:
        root = -term.polynomial.nth(0)
        return _times(short((term.above / term.below).xreplace({x: root})), short(root) ** N), []

    def part(letter: str) -> Math:
        return Math(letter, letter) if place is None else named(letter, place)

    if degree == 2:
        total, outside, inside, a, b = term.radicals()
        letters = {letter: sympy.Symbol(part(letter).text) for letter in "ABD"}
        radical, common = sympy.sqrt(letters["D"]), sympy.gcd(total, outside)
        weights = {"A": short(a), "B": short(b)}
        a, b = (each if each.is_Number else letters[letter] for letter, each in weights.items())
        pieces, roots = [], []
        for sign, letter in ((1, "x"), (-1, "y")):
            pieces.append(_times(a + sign * b / radical, sympy.Symbol(part(letter).text) ** N))
            root = sympy.Add(short(total / common), sign * short(outside / common) * radical)
            roots.append(Equality(part(letter), spelled(_halved(short(common) * root))))
        parts = [("D", short(inside)), *((letter, each) for letter, each in weights.items() if not each.is_Number)]
        return _sum(pieces), [*roots, *(Equality(part(letter), spelled(each)) for letter, each in parts)]

    def in_x(polynomial: sympy.Expr) -> Math:
        return _sum([_times(short(each), x**power) for (power,), each in sympy.Poly(polynomial, x).terms()])

    f, a, b = names = [Math(f"{name.latex}({x})", f"{name.text}({x})") for name in map(part, "PAB")]
    parts = [term.polynomial.as_expr(), term.above, term.below]
    total = Math(
        rf"\sum_{{{f.latex} = 0}} \frac{{{a.latex}}}{{{b.latex}}} {x}^{{n}}",
        f"(sum of {a.text}/{b.text}*{x}**n over the roots of {f.text})",
    )
    return total, [Equality(name, in_x(polynomial)) for name, polynomial in zip(names, parts, strict=True)]
