"""Sums of disjoint products, after J. A. Abraham, "An improved algorithm for network reliability".

The sharp operation P # Q keeps what lies in the product P and outside Q. If P lacks the variables a, b, c of Q, that is
Pa' + Pab' + Pabc'. Each minimal path, or cut for the unreliability, is sharped by all earlier ones. Short sets first
usually gives few products. Several other methods end in this way too.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import TypeVar

from symrel import progress
from symrel.document import Block, Paragraph, Table, Text
from symrel.expression import WORKS, Expression
from symrel.limits import StepBudget, current_limits, exceeded
from symrel.methods.derivation import Derivation, Members, Record, Term
from symrel.methods.sets import NOUNS, Order, named_sets, outcome_of, sets_having, starting_function, starting_sets
from symrel.methods.sums import ADVICE, Cube, sum_of_products
from symrel.systems import System

_Product = TypeVar("_Product")


def derive(system: System, quantity: str, *, order: Order = None) -> Derivation:
    """Start from the minimal paths for the reliability, and from the minimal cuts for the unreliability."""
    outcome = outcome_of(quantity)
    sets = starting_sets(system, outcome, order)
    products = disjoint_products(sets, outcome)
    return Derivation(sum_of_products(chain(*products)), working=partial(_record, system, outcome, sets, products))


def disjoint_products(sets: Sequence[int], outcome: int) -> list[list[Cube]]:
    """Sharp the cube of each path (for WORKS) or cut (for FAILS) by all earlier ones in turn.

    A bit mask over the earlier sets holds those that a cube still meets, so the others cost nothing.

    >>> disjoint_products([0b001, 0b010, 0b100], WORKS)  # x + x'y + x'y'z
    [[(1, 0)], [(2, 1)], [(4, 3)]]
    """
    budget = StepBudget("Making the products disjoint", ADVICE)
    having = sets_having(sets)
    lacking = {component: ~places for component, places in having.items()}

    def products_of(place: int, own: int) -> list[Cube]:
        found = []
        cost = 1 + (place >> 11)
        fatal = completing(own, place, having, budget)
        stack = [(own, 0, (1 << place) - 1)]
        while stack:
            same, opposite, met = stack.pop()
            if not met:
                found.append((same, opposite) if outcome == WORKS else (opposite, same))
                continue
            missing = sets[(met & -met).bit_length() - 1] & ~same
            if first := missing & fatal:
                missing &= first ^ (first - 1)  # Later pieces would come to nothing.
            budget.spend(cost * (1 + missing.bit_count()))
            while missing:  # From the last piece to the first, which the stack then gives back first.
                last = missing.bit_length() - 1
                missing ^= 1 << last
                stack.append((same | missing, opposite | 1 << last, met & lacking[last]))
        return found

    return for_each_set(sets, products_of)


def for_each_set(sets: Sequence[int], products_of: Callable[[int, int], list[_Product]]) -> list[list[_Product]]:
    """Find the products for each set, from its place and its mask, within the limit on terms."""
    room = current_limits().terms
    products = []
    with progress.task("Making the products disjoint", len(sets)) as advance:
        for place, own in enumerate(sets):
            products.append(products_of(place, own))
            room -= len(products[-1])
            if room < 0:
                raise exceeded("terms", "The number of disjoint products", ADVICE)
            advance(1)
    return products


def completing(own: int, place: int, having: Mapping[int, int], budget: StepBudget) -> int:
    """Find the components of which any one, added to the set at `place`, makes it contain an earlier set."""
    budget.spend(len(having) * (1 + (place >> 12)))
    others = [(component, places) for component, places in having.items() if not own >> component & 1]
    once = twice = 0
    for _, places in others:
        twice |= once & places
        once |= places
    once &= ~twice & (1 << place) - 1
    return sum([1 << component for component, places in others if places & once])


def _record(system: System, outcome: int, sets: Sequence[int], products: Sequence[Sequence[Cube]]) -> Record:
    noun = NOUNS[outcome]
    blocks = [
        *starting_function(sets, outcome),
        Paragraph(f"The sharp operation takes from each {noun} all that the earlier ones cover."),
        products_table(noun, sets, products, sum_of_products),
    ]
    return Record(blocks, {**named_sets(system, sets, outcome), "products": named_products(system, chain(*products))})


def products_table(
    noun: str,
    sets: Sequence[int],
    products: Sequence[Sequence[_Product]],
    write: Callable[[list[_Product]], Expression],
) -> Block:
    """Put each set beside its disjoint products, one to a row. `write` gives the sum of a list of them."""

    def row(item: tuple[int, bool, _Product]) -> list[Text]:
        place, is_first, product = item
        lead: list[Text] = [place + 1, Members(sets[place])] if is_first else ["", ""]
        return [*lead, Term(written := write([product]), boolean=True), Term(written)]

    items = [(place, not at, product) for place, found in enumerate(products) for at, product in enumerate(found)]
    return Table("Disjoint products", ("no.", noun, "product", "probability"), items, row)


def named_products(system: System, cubes: Iterable[Cube]) -> list[dict[str, object]]:
    """Name the components that work in each product, and those that fail."""
    return [{"works": system.names.of(up), "fails": system.names.of(down)} for up, down in cubes]
