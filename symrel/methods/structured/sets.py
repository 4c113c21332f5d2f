"""Decomposing minimal paths or cuts: find the sections and votes that they hide, and pivot on what is left."""

from collections import Counter
from collections.abc import Generator, Iterable
from math import comb, prod

from symrel.diagram.bdd import solve
from symrel.limits import StepBudget
from symrel.methods.structured.events import ALWAYS, NEVER, Events, solved_each
from symrel.model.gates import Is

# No set holds another. The members are decomposed events that share no component.
Sets = frozenset[frozenset[int]]

_KEYS_TRIED = 8


def minimal(sets: Iterable[frozenset[int]], budget: StepBudget) -> Sets:
    kept: list[frozenset[int]] = []
    for group in sorted(set(sets), key=len):
        budget.spend(1 + len(kept) // 8)
        if not any(map(group.issuperset, kept)):
            kept.append(group)
    return frozenset(kept)


class SetsSolver:
    """With `are_paths` the event holds when all of some set do, and otherwise when one of every set does."""

    def __init__(self, events: Events, are_paths: bool, budget: StepBudget) -> None:
        self._events = events
        self._are_paths = are_paths
        self._within, self._across = (Is.ALL, Is.ANY) if are_paths else (Is.ANY, Is.ALL)
        self._budget = budget
        self._solved: dict[Sets, int] = {}

    def solve(self, sets: Sets) -> int:
        return solve(self._merged(sets), self._stated, self._solved, self._budget)

    def _stated(self, sets: Sets) -> Generator[Sets, int, int]:
        events = self._events
        solved = yield from self._decomposed(sets)
        gate = events.joined(self._across, [events.joined(self._within, group) for group in sorted(map(sorted, sets))])
        events.gates.setdefault(solved, gate)
        return solved

    def _decomposed(self, sets: Sets) -> Generator[Sets, int, int]:
        events = self._events
        members = events.in_order(frozenset().union(*sets))
        if not members:
            return ALWAYS if bool(sets) == self._are_paths else NEVER
        size = min(map(len, sets))
        if size == max(map(len, sets)) and len(sets) == comb(len(members), size):
            return events.at_least(size if self._are_paths else len(members) - size + 1, members)
        for kind, parts in ((self._across, self._apart(sets, members)), (self._within, self._factors(sets, members))):
            if len(parts) > 1:
                return events.joined(kind, (yield from solved_each(map(self._merged, parts))))
        counts = Counter(member for group in sets for member in group)
        keys = sorted(members, key=lambda member: -counts[member])[:_KEYS_TRIED]
        cases = {key: self._cases(sets, key) for key in keys}
        # Of equals, the key in the longest sets is the textbook's choice, as in the bridge.
        key = min(keys, key=lambda key: (_length(*cases[key]), -sum(len(group) for group in sets if key in group)))
        completed, spoilt = (yield cases[key][0]), (yield cases[key][1])
        return events.pivot(key, completed, spoilt) if self._are_paths else events.pivot(key, spoilt, completed)

    def _cases(self, sets: Sets, key: int) -> tuple[Sets, Sets]:
        """Find what is left if the key does its share in every set, and if it does not."""
        completed = minimal((group - {key} for group in sets), self._budget)
        return self._merged(completed), self._merged(frozenset(group for group in sets if key not in group))

    def _merged(self, sets: Sets) -> Sets:
        """Members that are always together become one, and so do those that can stand in for each other."""
        while True:
            self._budget.spend(_length(sets))
            holding: dict[int, list[frozenset[int]]] = {}
            for row in sets:
                for member in row:
                    holding.setdefault(member, []).append(row)
            twins: dict[tuple[Is, Sets], list[int]] = {}
            for member in self._events.in_order(holding):
                twins.setdefault((self._within, frozenset(holding[member])), []).append(member)
                twins.setdefault((self._across, frozenset(row - {member} for row in holding[member])), []).append(
                    member
                )
            merged: dict[int, int] = {}
            for (kind, _), group in twins.items():
                if len(group) > 1:
                    merged |= dict.fromkeys(group, self._events.joined(kind, group))
            if not merged:
                return sets
            sets = frozenset(frozenset(merged.get(member, member) for member in row) for row in sets)

    def _apart(self, sets: Sets, members: list[int]) -> list[Sets]:
        """Split the sets into lists that share no member."""
        return [frozenset(row for row in sets if row <= group) for group in _linked(members, sets)]

    def _factors(self, sets: Sets, members: list[int]) -> list[Sets]:
        """Split into lists of which every set takes one entry each. Members of two such lists occur independently."""
        self._budget.spend(_length(sets) + len(members) ** 2)
        places = dict.fromkeys(members, 0)
        for place, row in enumerate(sets):
            for member in row:
                places[member] |= 1 << place
        dependent = [
            frozenset((first, second))
            for first, mine in places.items()
            for second, theirs in places.items()
            if first < second and (mine & theirs).bit_count() * len(sets) != mine.bit_count() * theirs.bit_count()
        ]
        factors = [frozenset(row & group for row in sets) for group in _linked(members, dependent)]
        return factors if prod(map(len, factors)) == len(sets) else [sets]


def _length(*lists: Sets) -> int:
    return sum(len(group) for sets in lists for group in sets)


def _linked(members: list[int], sets: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """Put the members in as many groups as leave each set within one."""
    groups = {member: frozenset([member]) for member in members}
    for linked in sets:
        if not linked <= groups[min(linked)]:
            merged = frozenset().union(*map(groups.__getitem__, linked))
            groups |= dict.fromkeys(merged, merged)
    return list(dict.fromkeys(groups.values()))
