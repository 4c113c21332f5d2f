"""Inclusion–exclusion over the minimal paths or cuts, with equal terms collected.

A formation of a set is a choice of paths (or cuts) whose union it is. Its domination, the odd formations less the even
ones, is its coefficient.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial

from symrel import progress
from symrel.document import Block, Paragraph, Table
from symrel.engines.logic.listing import by_size
from symrel.limits import StepBudget, approximately, current_limits, exceeded
from symrel.methods.derivation import Derivation, Members, Record, SetList
from symrel.methods.sets import NOUNS, Order, as_names, named_sets, outcome_of, starting_sets
from symrel.methods.sums import SIGNED_ADVICE, signed_sum
from symrel.systems import System

# Up to this many sets, the working counts every formation, those of the terms that cancel too.
_MOST_COUNTED = 14


def derive(system: System, quantity: str, *, order: Order = None) -> Derivation:
    """The minimal sets come first, in their order, and then their unions by size."""
    outcome = outcome_of(quantity)
    sets = starting_sets(system, outcome, order)
    found = _dominations(sets)
    dominations = {union: found[union] for union in _sets_first(sets, found)}
    return signed_sum(
        dominations, sets, outcome, partial(_record, system, outcome, sets, dominations), complement=False
    )


def _dominations(sets: Sequence[int]) -> dict[int, int]:
    """P(A ∪ S) = P(A) + P(S) − P(A ∩ S), one set S at a time. A term is dropped as soon as it cancels."""
    budget = StepBudget("Inclusion-exclusion", SIGNED_ADVICE)
    budget.spend(len(sets) ** 2 // 2)  # Each set meets at least the earlier sets themselves.
    most = current_limits().terms
    terms: dict[int, int] = {}
    with progress.task("Inclusion-exclusion", len(sets)) as advance:
        for place, mask in enumerate(sets):
            budget.spend(len(terms) - place)
            for union, coefficient in [(0, -1), *terms.items()]:
                union |= mask
                if total := terms.get(union, 0) - coefficient:
                    terms[union] = total
                else:
                    del terms[union]
            if len(terms) > most:
                raise exceeded("terms", "The number of terms of inclusion-exclusion", SIGNED_ADVICE)
            advance(1)
    return terms


def _sets_first(sets: Sequence[int], unions: Iterable[int]) -> list[int]:
    return [*sets, *by_size(set(unions).difference(sets))]


def _formations(sets: Sequence[int]) -> dict[int, tuple[int, int]]:
    """Count the odd and the even formations of every union."""
    counts: dict[int, tuple[int, int]] = {}
    for mask in sets:
        for union, (odd, even) in [(0, (0, 1)), *counts.items()]:
            known = counts.get(union | mask, (0, 0))
            counts[union | mask] = (known[0] + even, known[1] + odd)
    return counts


def _domination(system: System, dominations: Mapping[int, int], names: Iterable[Hashable]) -> int:
    return dominations.get(system.names.mask(as_names(names, "The set")), 0)


def _record(system: System, outcome: int, sets: Sequence[int], dominations: Mapping[int, int]) -> Record:
    noun = NOUNS[outcome]
    before = 2 ** len(sets) - 1
    whole = dominations.get((1 << len(system.components)) - 1, 0)
    table: Block
    if len(sets) <= _MOST_COUNTED:
        counts = _formations(sets)
        table = Table(
            "Unions",
            ("set", "odd formations", "even formations", "domination"),
            _sets_first(sets, counts),
            lambda union: (Members(union), *counts[union], dominations.get(union, 0)),
        )
    else:
        table = Table(
            "Unions that do not cancel",
            ("set", "domination"),
            list(dominations),
            lambda union: (Members(union), dominations[union]),
        )
    blocks: list[Block] = [
        Paragraph(SetList(f"{noun.capitalize()}s", sets)),
        Paragraph(
            f"A formation of a set is a choice of {noun}s whose union it is. The set's domination, its odd formations "
            "less its even ones, is its coefficient in the formula."
        ),
        table,
        Paragraph(
            f"Terms before cancelling: {approximately(before)}. After: {len(dominations):,}. "
            f"The domination of the whole system is {whole}."
        ),
    ]
    results = {
        **named_sets(system, sets, outcome),
        "terms_before_cancelling": before,
        "terms_after_cancelling": len(dominations),
        "domination_of_whole_graph": whole,
        "dominations": [{"set": system.names.of(union), "domination": value} for union, value in dominations.items()],
        "domination": partial(_domination, system, dominations),
    }
    return Record(blocks, results)
