"""From a transfer matrix to the generating function in lowest terms, whose denominator is the shortest recurrence.

By the Cayley–Hamilton theorem det(1 − zM) is a denominator, and the first values then give the numerator.
"""

import math
import random
from typing import NamedTuple

import networkx as nx
import sympy
from sympy.polys.rings import PolyElement

from symrel.analysis.families.transfer import ADVICE, Transfer, dot
from symrel.limits import StepBudget

Z = sympy.Symbol("z")
# A product of two terms is a far smaller step than most, and a recurrence is worth a longer wait.
_SHARE_OF_STEPS = 4


class Ratio(NamedTuple):
    """Polynomials in z and the symbols. The denominator is the product of its irreducible factors' powers."""

    numerator: PolyElement
    factors: dict[PolyElement, int]  # Each is 1 at z = 0.

    @property
    def denominator(self) -> PolyElement:
        return math.prod((factor**power for factor, power in self.factors.items()), start=self.numerator.ring.one)

    @property
    def order(self) -> int:
        return int(self.denominator.degree())

    @property
    def irregular(self) -> int:
        """How many of the first values do not follow the closed form."""
        return int(max(self.numerator.degree() - self.order, 0))


def in_powers(polynomial: PolyElement) -> list[sympy.Expr]:
    """The coefficients of 1, z, z², …"""
    return [polynomial.coeff_wrt(0, power).as_expr() for power in range(int(max(polynomial.degree(), 0)) + 1)]


def generating_ratio(transfer: Transfer) -> Ratio:
    budget = StepBudget(f"The recurrence of {len(transfer.rows)} states", ADVICE, _SHARE_OF_STEPS)
    ring = sympy.ring([Z, *transfer.ring.symbols], sympy.ZZ)[0]

    def series(coefficients: list[PolyElement]) -> PolyElement:
        return ring({(n, *powers): c for n, value in enumerate(coefficients) for powers, c in value.items()})

    # States that cannot return to one another split the determinant into factors.
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(transfer.rows)))
    graph.add_edges_from((state, following) for state, row in enumerate(transfer.rows) for following in row)
    blocks = sorted(sorted(block) for block in nx.strongly_connected_components(graph))
    # A block's determinant takes about size⁴/4 products of polynomials, so a hopeless one is refused beforehand.
    budget.spend(sum(len(block) ** 4 for block in blocks) * 4)
    factors: dict[PolyElement, int] = {}
    for block in blocks:
        for factor, power in _irreducible(series(_determinant(transfer, block, budget)), budget):
            factors[factor] = factors.get(factor, 0) + power

    whole = Ratio(ring.zero, factors).denominator
    below = {n: transfer.ring(whole.coeff_wrt(0, n).drop(0)) for n in range(whole.degree() + 1)}
    values = transfer.values(len(transfer.rows), budget)
    above = [dot(transfer.ring, below, dict(enumerate(values[:n][::-1])), budget) for n in range(len(values) + 1)]
    numerator = series(above)
    for factor in factors:
        while factors[factor] and (quotient := _divided(numerator, factor)) is not None:
            numerator, factors[factor] = quotient, factors[factor] - 1
    return Ratio(numerator, {factor: power for factor, power in factors.items() if power})


def _determinant(transfer: Transfer, states: list[int], budget: StepBudget) -> list[PolyElement]:
    """The coefficients of det(1 − zM) on these states, by Berkowitz's method, which never divides.

    SymPy has the same method, but no way to stop it at a limit.
    """
    ring, rows = transfer.ring, transfer.rows
    coefficients = [ring.one]
    for count, state in enumerate(states):
        # Adding a state multiplies the determinant by 1 − Σ zᵏ·(the weight of first returning to it after k steps).
        returns = [ring.one, -rows[state].get(state, ring.zero)]
        vector = {other: rows[other][state] for other in states[:count] if state in rows[other]}
        for left in range(count, 0, -1):
            returns.append(-dot(ring, rows[state], vector, budget))
            vector = {other: dot(ring, rows[other], vector, budget) for other in states[:count] if left > 1}
        earlier = dict(enumerate(coefficients))
        coefficients = [dot(ring, earlier, dict(enumerate(returns[n::-1])), budget) for n in range(count + 2)]
    return coefficients


def _at_a_point(polynomial: PolyElement) -> PolyElement:
    """A polynomial in z alone, with a fixed whole number for each symbol."""
    numbers = random.Random(0).sample(range(2, 30 + polynomial.ring.ngens), polynomial.ring.ngens - 1)
    return polynomial.evaluate(list(zip(polynomial.ring.gens[1:], numbers, strict=True)))


def _irreducible(polynomial: PolyElement, budget: StepBudget) -> list[tuple[PolyElement, int]]:
    if polynomial.degree() < 1:
        return []
    # Factors would stay factors at any point, and factoring there is far quicker.
    if _at_a_point(polynomial).factor_list()[1][0][0].degree() == polynomial.degree():
        return [(polynomial, 1)]
    budget.spend(len(polynomial) ** 2)
    return [(factor * factor.const(), power) for factor, power in polynomial.factor_list()[1]]


def _divided(numerator: PolyElement, factor: PolyElement) -> PolyElement | None:
    sample = _at_a_point(factor)
    if _at_a_point(numerator).gcd(sample).degree() < sample.degree():
        return None
    quotient, remainder = numerator.div(factor)
    return None if remainder else quotient
