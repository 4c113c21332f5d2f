"""Decomposing gates. Modules keep their shape and their names, and what gates share is pivoted on."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from math import comb

from symrel.diagram.bdd import solve
from symrel.limits import StepBudget
from symrel.methods.structured.events import ALWAYS, NEVER, Events, solved_each
from symrel.methods.structured.networks import TooManyPivots, most_pivots
from symrel.methods.structured.sets import Sets, SetsSolver, minimal
from symrel.model.gates import Is, find_modules

Solving = Generator[int, int, int]
# It decomposes the event of one network, given those of its links and nodes.
NetworkSolver = Callable[[Sequence[int]], int]

_MOST_SETS = 300  # Multiplied out from gates. A list that the user gave may be longer.
_STEPS_PER_EVENT = 10
# Minimal sets lose the user's names for gates, so they must make the formula this much shorter.
_WORTH_THE_NAMES = 0.7
_COHERENT = (Is.ALL, Is.ANY, Is.AT_LEAST, Is.NAMED)


class _TooManySets(Exception):
    """The gates are better left as they are."""


class GateSolver:
    def __init__(self, events: Events, networks: Sequence[NetworkSolver], budget: StepBudget) -> None:
        self._events = events
        self._networks = networks
        self._budget = budget
        self._solved: dict[int, int] = {}
        self._sets = {are_paths: SetsSolver(events, are_paths, budget) for are_paths in (True, False)}
        self._pivots_left = 4 * most_pivots()  # Many of them fold into sections.

    def solve(self, gate: int) -> int:
        return solve(gate, self._stated, self._solved, self._budget)

    def _stated(self, gate: int) -> Solving:
        solved = yield from self._decomposed(gate)
        self._events.gates.setdefault(solved, gate)
        return solved

    def _decomposed(self, gate: int) -> Solving:
        events = self._events
        kind, operands = events[gate].kind, events[gate].operands
        if len(events.independent_groups(operands)) == len(operands):
            solved = yield from solved_each(operands)
            if kind is Is.BLOCK:
                return self._networks[events[gate].index](solved)
            if kind is Is.NAMED:
                return events.named(events[gate], solved[0], events.given[gate])
            return events.rebuilt(events[gate], solved)
        if kind in (Is.ALL, Is.ANY):
            groups = events.independent_groups(events.opened(gate))
            if len(groups) == 1 and len(groups[0]) == 1:
                return (yield groups[0][0])
            if len(groups) > 1:
                parts = [events.joined(kind, group) for group in groups]
                return events.joined(kind, (yield from solved_each(parts)))
        return (yield from self._tangled(gate))

    def _tangled(self, gate: int) -> Solving:
        events = self._events
        inner, modules = self._modules(gate)
        by_sets = None
        if all(events[event].kind in _COHERENT for event in inner):
            by_sets = self._by_sets(inner, dict(zip(modules, (yield from solved_each(modules)), strict=True)))
        if by_sets is not None and not any(events[event].kind is Is.NAMED for event in inner):
            return by_sets
        self._pivots_left -= 1
        if self._pivots_left < 0:
            if by_sets is None:
                raise TooManyPivots
            return by_sets
        key, if_works, if_fails = self._key(inner, modules)
        condition = yield key
        by_pivot = self._factored(
            condition,
            (yield self._given(inner, if_works, condition)),
            (yield self._given(inner, if_fails, events.negation(condition))),
        )
        shorter = by_sets is not None and self._length(by_sets) < _WORTH_THE_NAMES * self._length(by_pivot)
        return by_sets if by_sets is not None and shorter else by_pivot

    def _factored(self, key: int, *cases: int) -> int:
        """Make a pivot, and take outside it what is in series in both of its cases, or in parallel in both."""
        events = self._events
        for kind in (Is.ALL, Is.ANY):
            first, second = (self._factors(case, kind) for case in cases)
            if (common := [part for part in first if part in second]) and min(cases) > ALWAYS:
                rest = [events.joined(kind, (part for part in own if part not in common)) for own in (first, second)]
                return events.joined(kind, [*common, events.noted_pivot(key, *rest)])
        return events.noted_pivot(key, *cases)

    def _factors(self, solved: int, kind: Is) -> dict[int, None]:
        """List the operands of an ALL or an ANY, looking through what a case has left of named gates."""
        events, found, stack = self._events, [], [solved]
        while stack:
            event = events[factor := stack.pop()]
            if event.kind is kind or events.given.get(factor):
                stack += event.operands[::-1]
            else:
                found.append(factor)
        return dict.fromkeys(found)

    def _length(self, solved: int) -> int:
        events = self._events
        return events.size(solved) - sum(events[event].kind is Is.NAMED for event in events.under(solved))

    def _modules(self, gate: int) -> tuple[list[int], list[int]]:
        """List the gates that share events, with the top last, and the largest modules below them."""
        events = self._events
        under = events.under(gate)
        self._budget.spend(_STEPS_PER_EVENT * len(under))
        independent = find_modules(gate, lambda event: events[event].operands)
        met, inner, modules = {gate}, [], []
        for event in under[::-1]:
            if event in met and event > ALWAYS:
                if event != gate and event in independent:
                    modules.append(event)
                else:
                    inner.append(event)
                    met.update(events[event].operands)
        return inner[::-1], modules[::-1]

    def _key(self, inner: list[int], modules: list[int]) -> tuple[int, dict[int, int], dict[int, int]]:
        """Choose what most operands of the top share, and give the modules' values where it works and where it fails.

        Modules that feed the same ALL gates, or the same ANY gates, are one key.
        """
        events = self._events
        users: dict[int, list[int]] = {module: [] for module in modules}
        for gate in inner:
            for operand in events[gate].operands:
                users.get(operand, []).append(gate)
        supports = [events.supports[operand] for operand in events[inner[-1]].operands]
        self._budget.spend(len(modules) * len(supports) // 4)
        key = max(
            modules,
            key=lambda module: (sum(bool(below & events.supports[module]) for below in supports), len(users[module])),
        )
        kinds = {events[user].kind for user in users[key]}
        if kinds not in ({Is.ALL}, {Is.ANY}):
            return key, {key: ALWAYS}, {key: NEVER}
        twins = [module for module in modules if users[module] == users[key]]
        return events.joined(kinds.pop(), twins), dict.fromkeys(twins, ALWAYS), dict.fromkeys(twins, NEVER)

    def _given(self, inner: list[int], values: Mapping[int, int], condition: int) -> int:
        """Find what is left of the last of the `inner` gates when some modules have these values."""
        events, left = self._events, dict(values)
        for event in inner:
            gate = events[event]
            if not left.keys().isdisjoint(gate.operands):
                operands = [left.get(operand, operand) for operand in gate.operands]
                if gate.kind is Is.NAMED:
                    left[event] = events.named(gate, operands[0], (*events.given[event], condition))
                else:
                    left[event] = events.rebuilt(gate, operands)
        return left[inner[-1]]

    def _by_sets(self, inner: list[int], modules: Mapping[int, int]) -> int | None:
        """Decompose the gates by the minimal paths or cuts of their modules, whichever are fewer."""
        found = {}
        for are_paths in (True, False):
            with suppress(_TooManySets):
                found[are_paths] = self._multiplied_out(inner, modules, are_paths)
        if found:
            fewer = min(found, key=lambda are_paths: len(found[are_paths]))
            solved = self._sets[fewer].solve(found[fewer])
            self._events.sets.setdefault(solved, found)
            return solved
        return None

    def _multiplied_out(self, inner: list[int], modules: Mapping[int, int], are_paths: bool) -> Sets:
        constants: dict[int, Sets] = {int(are_paths): frozenset([frozenset()]), int(not are_paths): frozenset()}
        sets = {module: constants.get(solved, frozenset([frozenset([solved])])) for module, solved in modules.items()}
        for gate in inner:
            kind, operands, needed, *_ = self._events[gate]
            needed = {Is.ALL: len(operands), Is.AT_LEAST: needed}.get(kind, 1)
            needed = needed if are_paths else len(operands) - needed + 1
            most = max(_MOST_SETS, len(operands))
            if comb(len(operands), needed) > most:
                raise _TooManySets
            found: list[frozenset[int]] = []
            for chosen in combinations(operands, needed):
                found += self._product(map(sets.__getitem__, chosen))
                if len(found) > 4 * most:
                    raise _TooManySets
            sets[gate] = minimal(found, self._budget)
        return sets[inner[-1]]

    def _product(self, factors: Iterable[Sets]) -> Sets:
        product: Sets = frozenset([frozenset()])
        for factor in factors:
            if len(product) > 1 and len(product) * len(factor) > 4 * _MOST_SETS:
                raise _TooManySets
            product = minimal((mine | theirs for mine in product for theirs in factor), self._budget)
        return product
