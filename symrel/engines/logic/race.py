"""A module's decision diagram, from a race of several orders under a growing budget.

A small diagram is built one node at a time. A large one is built in batches, which pay NumPy's cost at each level of
each round but are many times quicker for each node. No entrant loses its finished work between turns.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from symrel import progress
from symrel.diagram import Diagram
from symrel.diagram.bdd import FALSE, TRUE, Bdd
from symrel.engines.logic.batches import Batches, CutOff, Literals
from symrel.engines.logic.conjunctions import Conjunctions, drawn_together, orders
from symrel.engines.logic.graph import Gates
from symrel.errors import LimitError
from symrel.limits import StepBudget, current_limits, exceeded

_WHAT = "Building the decision diagram"
_ADVICE = "`symrel bounds` (symrel.bounds) gives guaranteed bounds."

_FIRST_STEPS = 8_000
# What one level of one round costs in batches, however little there is to do, in steps.
_STEPS_PER_LEVEL = 30
_FIRST_PAIRS = 4_000_000
PAIRS_PER_STEP = 16
_GROWTH = 4
# The entrant that has come furthest gets this many times the work of each other.
_FAVOUR = 8
_BYTES_PER_PAIR, _BYTES_PER_NODE = 64, 48
_FEW_NODES = 1 << 20

Built = tuple[list[int], Diagram]  # The inputs that matter, and a diagram with a level for each.


class _NodeByNode:
    def __init__(self, plan: Conjunctions) -> None:
        self.plan = plan
        self._bdd = bdd = Bdd(plan.order, StepBudget(_WHAT))
        self._functions = {FALSE: FALSE, TRUE: TRUE}
        for level in range(len(plan.order)):
            self._functions[2 * level + 2] = bdd.node(level, FALSE, TRUE)
            self._functions[2 * level + 3] = bdd.node(level, TRUE, FALSE)
        self._waiting = plan.needed()[::-1]
        self._total = len(self._waiting)

    @property
    def left(self) -> float:
        return len(self._waiting) / (self._total + 1)

    def advance(self, steps: int) -> Built | None:
        bdd, functions, waiting = self._bdd, self._functions, self._waiting
        bdd.budget.left = steps
        with suppress(LimitError):
            while waiting:
                negated = waiting[-1] & 1
                first, second = self.plan.pairs[waiting[-1] >> 1]
                join = bdd.either if negated else bdd.both
                functions[waiting[-1]] = join(functions[first ^ negated], functions[second ^ negated])
                waiting.pop()
        if waiting:
            return None
        bdd.budget = StepBudget(_WHAT, _ADVICE)
        return bdd.to_part(functions[self.plan.top])


class InBatches:
    """The top's function; or with two cut-offs, one that implies it and one that it implies."""

    def __init__(self, plan: Conjunctions, cut_offs: Sequence[CutOff | None]) -> None:
        self._plan, self._cut_offs = plan, cut_offs
        self.store = Batches(len(plan.order))
        self._pairs = np.array(plan.pairs, dtype=np.int32).T
        self._functions = np.zeros((len(cut_offs), len(plan.pairs)), dtype=np.int32)
        for level in range(len(plan.order)):
            self._functions[:, level + 1] = self.store.variable(level)
        self._rounds = plan.rounds()
        self._done = self._kept = 0
        self._last_uses = np.zeros(len(plan.pairs), dtype=np.int32)
        for place, nodes in enumerate(self._rounds):
            self._last_uses[self._pairs[:, nodes] >> 1] = place
        self._last_uses[plan.top >> 1] = len(self._rounds)

    @property
    def left(self) -> float:
        return 1 - self._done / (len(self._rounds) + 1)

    @property
    def is_exact(self) -> bool:
        """Whether the finished functions on both sides of the top are the same."""
        return len(set(self._functions[:, self._plan.top >> 1].tolist())) == 1

    def _function(self, side: int, literals: Literals) -> Literals:
        """A negation is bounded from one side by its operand's bound from the other."""
        found: Literals = self._functions[(side + literals) % len(self._cut_offs), literals >> 1] ^ literals & 1
        return found

    def advance(self, pairs: int, memory: int) -> list[Built] | None:
        store, functions = self.store, self._functions
        end = store.work + pairs
        with progress.task(_WHAT, len(self._rounds) - self._done) as advance:
            for nodes in self._rounds[self._done :]:
                if store.size > 2 * self._kept + _FEW_NODES:
                    functions[:] = store.keep_only(functions * (self._last_uses >= self._done))
                    self._kept = store.size
                for side, cut_off in enumerate(self._cut_offs):
                    room = min(end - store.work, (memory - store.size * _BYTES_PER_NODE) // _BYTES_PER_PAIR)
                    results = store.conjoin(self._function(side, self._pairs[:, nodes]), room, cut_off)
                    if results is None:
                        return None
                    functions[side, nodes] = results
                self._done += 1
                advance(1)
        top = np.array([self._plan.top], dtype=np.int32)
        parts = [store.to_part(int(self._function(side, top)[0])) for side in range(len(self._cut_offs))]
        return [([self._plan.order[level] for level in levels], diagram) for levels, diagram in parts]


def race(gates: Gates, top: int, most_false: int | None = None) -> Built:
    """The diagram of the literal `top` of the last gate. It may be wrong where over `most_false` inputs are false."""
    entrants = []
    for order in orders(gates):
        entrants.append(_NodeByNode(Conjunctions(gates, top, order, StepBudget(_WHAT, _ADVICE))))
        steps = _FIRST_STEPS + 8 * len(entrants[0].plan.pairs)
        if built := entrants[-1].advance(min(steps, current_limits().steps)):
            return built
    plan = entrants[0].plan
    # This order is either far better than those or far worse, so it gets one short turn. It knows nothing of networks.
    if not any(gate.circuit for gate in gates.values()):
        drawn = _NodeByNode(Conjunctions(gates, top, drawn_together(gates, plan.order), StepBudget(_WHAT, _ADVICE)))
        if built := drawn.advance(min(2 * steps, current_limits().steps)):
            return built
    overhead = _STEPS_PER_LEVEL * len(plan.order) * len(plan.rounds())
    left = min(overhead, current_limits().steps) - steps * len(entrants)
    while left > 0:
        steps *= _GROWTH
        entrants.sort(key=lambda entrant: entrant.left)
        for place, entrant in enumerate(entrants):
            turn = min(steps // (_GROWTH if place else 1), left)
            left -= turn
            if built := entrant.advance(turn):
                return built
    if overhead > PAIRS_PER_STEP * current_limits().steps:
        raise exceeded("steps", _WHAT, _ADVICE)
    plans = [entrant.plan for entrant in sorted(entrants, key=lambda entrant: entrant.left)]
    entrants.clear()
    return _race_in_batches(plans, None if most_false is None else _few_false(len(plan.order), most_false))


def _few_false(levels: int, most: int) -> CutOff:
    """Each false input halves the weight of a way."""
    return CutOff([(0.5, 1.0)] * levels, np.maximum, lambda weights: weights >= 0.5**most, above=True)


def _race_in_batches(plans: Sequence[Conjunctions], cut_off: CutOff | None) -> Built:
    limits = current_limits()
    entrants = [InBatches(plan, [cut_off]) for plan in plans]
    pairs, left = _FIRST_PAIRS, limits.steps * PAIRS_PER_STEP
    while left > 0:
        for place, entrant in enumerate(entrants):
            turn, before = min(pairs // (_FAVOUR if place else 1), left), entrant.store.work
            others = sum(other.store.size for other in entrants if other is not entrant)
            if built := entrant.advance(turn, limits.memory - others * _BYTES_PER_NODE):
                return built[0]
            left -= max(turn - turn // 2, entrant.store.work - before)
        entrants.sort(key=lambda entrant: entrant.left)
        pairs *= _GROWTH
    raise exceeded("steps" if limits.memory > limits.steps * _BYTES_PER_PAIR else "memory", _WHAT, _ADVICE)
