"""Shortening a sum of disjoint products by moving the borders between neighbours.

The best sums are often not the branches of any decision tree. From one that is, a·x + a·x'·y = a·y + a·x·y' wanders to
others of the same length, until two products differ in one variable alone and merge.

A product is a bit mask with a bit for each outcome of each variable.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from math import prod
from random import Random

from symrel.expression import Builder, Expression, Kind
from symrel.expression.flatten import count_terms, flatten
from symrel.model.components import members
from symrel.progress import Advance

_RESHAPES_PER_STEP = 4  # A move is that much quicker than a step of rewriting.
_UPHILL = 0.05  # The rate of the moves that make one more product. It falls to nothing by the end of a walk.


def reshaped(expression: Expression, arities: Sequence[int], steps: int, rng: Random, advance: Advance) -> Expression:
    """Multiply the expression out, and shorten the sum as far as the steps allow."""
    flat = flatten(expression)
    if count_terms(flat) * 10 > steps:
        return flat
    starts = [0, *accumulate(arities)]
    literals = [(component, outcome) for component, arity in enumerate(arities) for outcome in range(arity)]
    opposites = {
        1 << start + outcome: 2 << start >> outcome
        for start, arity in zip(starts, arities, strict=False)
        if arity == 2
        for outcome in (0, 1)
    }
    # In an expected flow, only products with the same coefficient can trade.
    by_value: dict[int | Fraction, list[int]] = {}
    root = flat.nodes[-1]
    for term in root.operands if root.kind is Kind.SUM else [flat.root]:
        factors = [flat.nodes[place] for place in flat.nodes[term].operands or [term]]
        value = prod(factor.value for factor in factors if factor.kind is Kind.CONSTANT)
        inputs = (factor for factor in factors if factor.kind is Kind.INPUT)
        by_value.setdefault(value, []).append(sum(1 << starts[leaf.component] + leaf.outcome for leaf in inputs))

    builder = Builder()
    terms = []
    for value, products in by_value.items():
        if len(set(products)) < len(products):
            return flat
        moves = steps * _RESHAPES_PER_STEP // len(by_value)
        products = _wander(products, opposites, min(moves, 50 * len(products) ** 2), rng.random)
        advance(moves // _RESHAPES_PER_STEP)
        for product in sorted(products, key=members):
            leaves = (builder.input(*literals[bit]) for bit in members(product))
            terms.append(builder.product([builder.constant(value), *leaves]))
    found = builder.finish(builder.sum(terms), shared=False)
    return found if count_terms(found) < count_terms(flat) else flat


def _wander(products: Iterable[int], opposites: dict[int, int], steps: int, random: Callable[[], float]) -> list[int]:
    """Give the shortest equal sum that is met. `opposites` maps each bit of a two-state variable to its other bit."""
    listed = list(products)
    places = {product: place for place, product in enumerate(listed)}
    literals: dict[int, list[int]] = {}
    best = listed.copy()

    def exchange(old: tuple[int, int], new: list[int]) -> None:
        for product in old:
            place, last = places.pop(product), listed.pop()
            if last != product:
                listed[place], places[last] = last, place
        for product in new:
            places[product] = len(listed)
            listed.append(product)

    for step in range(steps if len(listed) > 1 else 0):
        product = listed[int(random() * len(listed))]
        if product not in literals:
            literals[product] = [1 << bit for bit in members(product) if 1 << bit in opposites]
        bits = literals[product]
        if not bits:
            continue
        border = bits[int(random() * len(bits))]
        mirrored = product ^ border ^ opposites[border]
        if mirrored in places:
            exchange((product, mirrored), [product ^ border])
            if len(listed) < len(best):
                best = listed.copy()
            continue
        # The product takes over its mirror image from the one neighbour that holds it, which keeps the rest.
        lacking = [bits[int(random() * len(bits))]] if random() < _UPHILL * (1 - step / steps) * len(bits) else []
        if border in lacking:
            continue
        for bit in bits:
            if bit != border and bit not in lacking and (neighbour := mirrored ^ bit ^ sum(lacking)) in places:
                new, rest = [product ^ border], neighbour
                for literal in (bit, *lacking):
                    new.append(rest | opposites[literal])
                    rest |= literal
                exchange((product, neighbour), new)
                break
    return best
