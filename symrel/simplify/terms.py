"""The shortest flat sum of disjoint products."""

from collections.abc import Iterator, Sequence
from itertools import chain
from random import Random

from symrel import progress
from symrel.diagram import Circuit
from symrel.diagram.families import Families
from symrel.diagram.folds import Payoff, fold_expression
from symrel.errors import LimitError
from symrel.expression import Builder, Expression, Kind
from symrel.expression.flatten import count_terms, flatten
from symrel.limits import StepBudget, current_limits, require
from symrel.methods.grouped_sdp import grouped_products, sum_of_grouped
from symrel.methods.sets import outcome_of
from symrel.model.components import members
from symrel.progress import Advance
from symrel.simplify.drafts import total
from symrel.simplify.functions import Functions, whole_functions
from symrel.simplify.reshaping import reshaped
from symrel.simplify.trees import Products
from symrel.systems import System

_SHARPS_PER_STEP = 10  # A sharp operation is that much quicker than a step of rewriting.


def fewest_terms(
    system: System,
    quantity: str,
    starts: Sequence[Expression],
    grouped: bool,
    steps: int,
    rng: Random,
    advance: Advance,
) -> Expression:
    """Find a short sum. A start takes part if it multiplies out to a sum of the kind that is asked for."""
    circuit, payoff = system.compact.measure(quantity)
    builder = Builder()
    sums = [start for start in starts if _is_disjoint(start, grouped)]
    sums.append(builder.finish(fold_expression(circuit, payoff, builder), sort_factors=True))
    if functions := whole_functions(circuit, steps):
        sums.append(_by_splitting(functions, circuit, payoff, grouped, steps // 2, advance))
    if grouped and quantity != "expected-flow" and system.coherent and not system.multistate:
        sums.extend(_by_ordering_sets(system, outcome_of(quantity), steps // 2, rng, advance))
    best = min(sums, key=count_terms)
    require("terms", count_terms(best), "The fewest terms found", "Use the objective 'operations' instead.")
    if not grouped:
        best = reshaped(best, circuit.arities[: circuit.components], steps // 2, rng, advance)
    # A lone negated group is flat already, and reads as an event only while it stays whole.
    flat = best if best.nodes[-1].kind is Kind.COMPLEMENT else flatten(best, shortest_first=True)
    builder = Builder()
    return builder.finish(builder.include(flat)[-1], shared=False, sort_factors=True)


def _is_disjoint(expression: Expression, grouped: bool) -> bool:
    """Products that are never negative, and add up to an event, cannot overlap."""
    nodes = expression.nodes
    products: set[int] = set()
    for place, node in enumerate(nodes):
        if node.kind is Kind.INPUT or (node.kind is Kind.PRODUCT and products.issuperset(node.operands)):
            products.add(place)
        elif -1 in node.signs or (node.kind is Kind.COMPLEMENT and not (grouped and node.operands[0] in products)):
            return False
    return True


def _by_splitting(
    functions: Functions, circuit: Circuit, payoff: Payoff, grouped: bool, steps: int, advance: Advance
) -> Expression:
    builder = Builder()
    products = Products(functions, builder, advance, grouped)
    values = sorted(set(payoff) - {0})
    roots = (functions.of_circuit(circuit, [other == value for other in payoff]) for value in values)
    return total(builder, values, [products.search(root, steps // len(values)) for root in roots])


def _by_ordering_sets(system: System, outcome: int, steps: int, rng: Random, advance: Advance) -> Iterator[Expression]:
    """Try Heidtmann's method on the paths or cuts, sorted by size and then by a ranking that swaps improve."""
    budget = StepBudget("Trying orders", share=min(1, steps * _SHARPS_PER_STEP / current_limits().steps))
    best = None
    try:
        if _has_few_sets(system, outcome, budget):
            sets = [members(mask) for mask in system.minimal_sets(outcome)]
            ranks = list(range(len(system.components)))
            for _ in range(len(ranks) ** 3 + 1):
                tried = ranks.copy()
                if best is not None:
                    first, second = (int(rng.random() * len(ranks)) for _ in range(2))
                    tried[first], tried[second] = tried[second], tried[first]
                budget.spend(10 + 3 * sum(map(len, sets)))
                ordered = sorted(sets, key=lambda group: (len(group), sorted(tried[member] for member in group)))
                with progress.watched_by(None):
                    found = grouped_products([sum(1 << member for member in group) for group in ordered], budget)
                if best is None or sum(map(len, found)) <= len(best):
                    ranks, best = tried, list(chain.from_iterable(found))
    except LimitError:
        pass  # The steps are spent.
    advance(steps)
    if best is not None:
        yield sum_of_grouped(best, outcome)


def _has_few_sets(system: System, outcome: int, budget: StepBudget) -> bool:
    """Raises LimitError early where listing them would take longer than the whole search."""
    bdd, root = system.function(budget)
    families = Families(bdd)
    count = families.count(families.minimal(root, outcome))
    budget.spend(count * len(system.components))
    return count > 1
