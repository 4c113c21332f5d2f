"""Disjoint products that negate whole groups, as in p_3 p_4 (1 − p_1 p_2).

After K. D. Heidtmann's algorithm KDH88. It is written here for paths. For cuts, read "fails" for "works".

Invariant: the groups of a product share no component with each other or with those that work, so they are independent.
"""

from collections.abc import Sequence
from functools import partial
from itertools import chain

from symrel.document import Paragraph
from symrel.expression import Builder, Expression
from symrel.limits import StepBudget
from symrel.methods.derivation import Derivation, Record
from symrel.methods.sdp import completing, for_each_set, products_table
from symrel.methods.sets import NOUNS, Order, named_sets, outcome_of, sets_having, starting_function, starting_sets
from symrel.methods.sums import ADVICE, require_writable
from symrel.model.components import members
from symrel.systems import System

# The components that all work, and the groups in each of which some component fails.
Grouped = tuple[int, tuple[int, ...]]


def derive(system: System, quantity: str, *, order: Order = None) -> Derivation:
    """From the minimal paths for the reliability, and from the minimal cuts for the unreliability."""
    outcome = outcome_of(quantity)
    sets = starting_sets(system, outcome, order)
    products = grouped_products(sets)
    expression = sum_of_grouped(list(chain.from_iterable(products)), outcome)
    return Derivation(expression, working=partial(_record, system, outcome, sets, products))


def grouped_products(sets: Sequence[int], budget: StepBudget | None = None) -> list[list[Grouped]]:
    """For each set, find the disjoint products that cover what no earlier set does.

    >>> grouped_products([0b0011, 0b1100])  # ab + cd(ab)'
    [[(3, ())], [(12, (3,))]]
    """
    budget = budget or StepBudget("Making the products disjoint", ADVICE)
    having = sets_having(sets)
    containing: dict[int, int] = {}

    def avoiding(group: int, met: int) -> int:
        """Of the sets `met`, keep those that a product still meets once it negates `group`."""
        if group not in containing:
            budget.spend(group.bit_count())
            containing[group] = -1
            for component in members(group):
                containing[group] &= having[component]
        return met & ~containing[group]

    def products_of(place: int, own: int) -> list[Grouped]:
        found: list[Grouped] = []
        fatal = completing(own, place, having, budget)
        stack: list[tuple[int, tuple[int, ...], int]] = [(own, (), (1 << place) - 1)]
        while stack:
            working, groups, met = stack.pop()
            if not met:
                found.append((working, groups))
                continue
            missing = sets[(met & -met).bit_length() - 1] & ~working
            budget.spend(4 + len(groups) // 2 + (place >> 11))
            pieces = []
            for index, group in enumerate(groups):
                # A group that the earlier set overlaps fails inside the overlap, or else outside it.
                if inside := group & missing:
                    budget.spend(5)
                    pieces.append((working, (*groups[:index], inside, *groups[index + 1 :]), avoiding(inside, met)))
                    if inside & fatal:
                        missing = 0  # Later pieces would come to nothing.
                        break
                    groups = (*groups[:index], group ^ inside, *groups[index + 1 :])
                    working, missing, met = working | inside, missing ^ inside, avoiding(group ^ inside, met)
            if missing:
                pieces.append((working, (*groups, missing), avoiding(missing, met)))
            stack += pieces[::-1]
        return found

    return for_each_set(sets, products_of)


def sum_of_grouped(products: Sequence[Grouped], outcome: int) -> Expression:
    """Write the flat sum. In each term the single factors come first, by component, and then the groups."""
    require_writable(sum((working | sum(groups)).bit_count() for working, groups in products))
    builder = Builder()
    negations: dict[int, int] = {}
    terms = []
    for working, groups in products:
        alone = sum(group for group in groups if group.bit_count() == 1)
        factors = [builder.input(index, outcome ^ (alone >> index & 1)) for index in members(working | alone)]
        for group in sorted((group for group in groups if not group & alone), key=lambda group: group & -group):
            if group not in negations:
                whole = builder.product(builder.input(index, outcome) for index in members(group))
                negations[group] = builder.complement(whole)
            factors.append(negations[group])
        terms.append(builder.product(factors))
    return builder.finish(builder.sum(terms), shared=False)


def _record(system: System, outcome: int, sets: Sequence[int], products: Sequence[Sequence[Grouped]]) -> Record:
    noun = NOUNS[outcome]
    blocks = [
        *starting_function(sets, outcome),
        Paragraph(
            f"Each {noun} is made disjoint from each earlier one by negating, as one group, the components that it "
            "lacks. A group that a later step overlaps is split in two."
        ),
        products_table(noun, sets, products, partial(sum_of_grouped, outcome=outcome)),
    ]
    named = [
        {
            "works" if outcome else "fails": system.names.of(working),
            "negated_groups": list(map(system.names.of, groups)),
        }
        for working, groups in chain.from_iterable(products)
    ]
    return Record(blocks, {**named_sets(system, sets, outcome), "products": named})
