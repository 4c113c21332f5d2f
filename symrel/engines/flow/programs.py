"""The linear program for the most that routes can carry together.

What is left of it once some carriers are decided is tidied, so that equal programs meet. The simplex method solves it
exactly.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from symrel.limits import StepBudget


class LinearProgram(NamedTuple):
    """Carriers are known by their places in the order of deciding them."""

    routes: tuple[tuple[int, int], ...]  # The carriers that can still limit each, as a bit mask; and its own bound.
    shared: tuple[tuple[int, int], ...]  # The decided ones among those carriers, and their amounts.


# A list comprehension turns several times in the time of one step.
_CELLS_PER_STEP = 8


def tidied(
    routes: Sequence[tuple[int, int]],
    shared: Sequence[tuple[int, int]],
    narrowest: Callable[[int], int],
    budget: StepBudget,
) -> LinearProgram:
    """Drop dead routes and the limits that cannot bind, and join routes that only the same carriers can limit.

    `narrowest` gives the most that is wanted of a route over some carriers, when all are at their best.
    """
    dead = sum(1 << place for place, amount in shared if not amount)
    slack = 0
    while True:
        budget.spend(1 + len(routes) * (2 + len(shared)) // 4)
        joined: dict[int, int] = {}
        for mask, bound in routes:
            if bound and not mask & dead:
                joined[mask & ~slack] = joined.get(mask & ~slack, 0) + bound
        masks, bounds = list(joined), [min(bound, narrowest(mask)) for mask, bound in joined.items()]
        users = {place: [number for number, mask in enumerate(masks) if mask >> place & 1] for place, _ in shared}
        for place, amount in shared:
            for number in users[place]:
                bounds[number] = min(bounds[number], amount)
        binding: dict[int, tuple[int, set[int]]] = {}
        for place, amount in sorted(shared, key=lambda limit: (limit[1], -len(users[limit[0]]), limit[0])):
            can_bind = amount < min(narrowest(0), sum([bounds[number] for number in users[place]]))
            if can_bind and not any(group.issuperset(users[place]) for _, group in binding.values()):
                binding[place] = (amount, set(users[place]))
        routes = _without_detours(list(zip(masks, bounds, strict=True)), shared, narrowest, budget)
        if len(binding) == len(shared) and len(routes) == len(masks):
            return LinearProgram(tuple(sorted(routes)), tuple(sorted(shared)))
        slack = sum(1 << place for place, _ in shared if place not in binding)
        shared = [(place, amount) for place, (amount, _) in binding.items()]


def _without_detours(
    routes: list[tuple[int, int]],
    shared: Sequence[tuple[int, int]],
    narrowest: Callable[[int], int],
    budget: StepBudget,
) -> list[tuple[int, int]]:
    """A route that only its carriers limit can take over the traffic of any that has all those carriers and more."""
    kept = []
    direct: list[int] = []
    for mask, bound in sorted(routes, key=lambda route: route[0].bit_count()):
        if all(other & ~mask for other in direct):
            kept.append((mask, bound))
            if bound == narrowest(mask) or any(mask >> place & 1 and amount == bound for place, amount in shared):
                direct.append(mask)
        budget.spend(1 + len(direct) // 16)
    return kept


def most_carried(
    limits: Sequence[tuple[int, int]], routes: int, enough: int | Fraction, budget: StepBudget
) -> Fraction:
    """The greatest Σ x over x ≥ 0, or `enough` if that is less. Every route must be under some limit.

    Each limit is (a bit mask of routes, the most that they may carry together). Sending nothing is feasible, so there
    is no first phase, and Bland's rule rules out cycling.
    """
    # Each row is whole numbers: d, a..., b for the equation d·(its basic variable) + Σ a·(free variable) = b.
    rows = [[1, *[users >> route & 1 for route in range(routes)], amount] for users, amount in limits]
    rows.append([1, *[-1] * routes, 0])
    free = dict(enumerate(range(routes), 1))
    basic = list(range(routes, routes + len(limits)))
    budget.spend(1 + len(rows) * routes // _CELLS_PER_STEP)
    while rows[-1][-1] < enough * rows[-1][0]:
        gains = [column for column in free if rows[-1][column] < 0]
        if not gains:
            return Fraction(rows[-1][-1], rows[-1][0])
        column = min(gains, key=free.__getitem__)
        touched = [place for place, row in enumerate(rows) if row[column]]
        leaving = _tightest(rows, [place for place in touched if rows[place][column] > 0], column, basic)
        pivot = rows[leaving]
        for place in touched:
            if place != leaving:
                rows[place] = _eliminated(rows[place], pivot, column)
        pivot[0], pivot[column] = pivot[column], pivot[0]
        free[column], basic[leaving] = basic[leaving], free[column]
        budget.spend(len(touched) * (2 + routes // _CELLS_PER_STEP))
    return Fraction(enough)


def _tightest(rows: list[list[int]], places: list[int], column: int, basic: list[int]) -> int:
    best = places[0]
    for place in places[1:]:
        slack = rows[place][-1] * rows[best][column] - rows[best][-1] * rows[place][column]
        if slack < 0 or (slack == 0 and basic[place] < basic[best]):
            best = place
    return best


def _eliminated(row: list[int], pivot: list[int], column: int) -> list[int]:
    """The row with the entering variable replaced by the leaving one."""
    scale, factor = pivot[column], row[column]
    result = [scale * own - factor * other for own, other in zip(row, pivot, strict=True)]
    result[0], result[column] = scale * row[0], -factor * pivot[0]
    common = gcd(*result)
    return result if common == 1 else [cell // common for cell in result]
