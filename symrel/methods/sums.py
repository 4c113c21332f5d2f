"""Flat sums of products as expressions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import chain

from symrel.expression import FAILS, WORKS, Builder, Expression, Kind, Node
from symrel.limits import require
from symrel.methods.derivation import Derivation, Record
from symrel.model.components import members

# A product, as the bit masks of the components that work and of those that fail. The others are free.
Cube = tuple[int, int]

ADVICE = "The methods 'auto' and 'frontier' share their parts, and reach much larger systems."
SIGNED_ADVICE = "The methods 'sdp' and 'bdd' need far fewer terms, and 'auto' and 'frontier' reach much larger systems."


def require_writable(factors: int) -> None:
    """Refuse a flat sum whose terms are few enough, but too long."""
    require("formula_size", factors, "The number of factors in the flat sum", ADVICE)


def sum_of_products(cubes: Iterable[Cube], *, complement: bool = False) -> Expression:
    """Write the flat sum of the cubes, or one minus it. As a probability it is right only if they are disjoint."""
    cubes = list(cubes)
    require_writable(sum([(up | down).bit_count() for up, down in cubes]))
    if len(cubes) < 2 or (0, 0) in cubes:
        builder = Builder()
        total = builder.sum(
            builder.product(builder.input(index, WORKS if up >> index & 1 else FAILS) for index in members(up | down))
            for up, down in cubes
        )
        return builder.finish(builder.complement(total) if complement else total, shared=False)

    # What a Builder would give, written directly and eight components at a time, as it is most of a method's work.
    places: dict[Node, int] = {}

    @cache
    def inputs(byte: int, up: int, down: int) -> list[int]:
        nodes = (Node(Kind.INPUT, (), (), 8 * byte + bit, up >> bit & 1) for bit in members(up | down))
        return [places.setdefault(node, len(places)) for node in nodes]

    terms = []
    for up, down in cubes:
        size = (up | down).bit_length() // 8 + 1
        factors = tuple(chain(*map(inputs, range(size), up.to_bytes(size, "little"), down.to_bytes(size, "little"))))
        terms.append(places.setdefault(Node(Kind.PRODUCT, factors), len(places)) if len(factors) > 1 else factors[0])
    nodes = [*places, Node(Kind.SUM, tuple(terms), (1,) * len(terms))]
    if complement:
        nodes.append(Node(Kind.COMPLEMENT, (len(nodes) - 1,)))
    return Expression(tuple(nodes), shared=False)


def or_of_sets(sets: Sequence[int], outcome: int, *, complement: bool = False) -> Expression:
    """Write as a Boolean function that all the components of some set have the outcome."""
    return sum_of_products([(mask, 0) if outcome == WORKS else (0, mask) for mask in sets], complement=complement)


def signed_sum(
    coefficients: Mapping[int, int], sets: Sequence[int], outcome: int, working: Callable[[], Record], complement: bool
) -> Derivation:
    """Write Σ coefficient · P(all of its set have the outcome), or one minus it. Its Boolean form ORs the `sets`."""
    require_writable(sum(mask.bit_count() for mask in coefficients))
    builder = Builder()
    inputs = [builder.input(index, outcome) for index in range(max(coefficients, default=0).bit_length())]
    terms = []
    for mask, coefficient in coefficients.items():
        factors = [builder.constant(abs(coefficient)), *map(inputs.__getitem__, members(mask))]
        terms.append((1 if coefficient > 0 else -1, builder.product(factors)))
    total = builder.signed_sum(terms)
    expression = builder.finish(builder.complement(total) if complement else total, shared=False)
    return Derivation(expression, or_of_sets(sets, outcome, complement=complement), working)
