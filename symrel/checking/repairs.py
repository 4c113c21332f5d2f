"""The one or two small changes that make a wrong formula right, if there are any.

At a random point, one pass each way tells how much the formula moves with each of its nodes, and so the value that the
node would need. A change that gives just that value is then confirmed at another point.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from symrel.checking.comparison import FormulaComparison, State
from symrel.checking.parsed import Construct, Edit, Literal
from symrel.checking.vocabulary import COMMON
from symrel.expression import FAILS, WORKS
from symrel.limits import StepBudget

_STEPS_PER_NODE = 20
_STEPS_PER_CHANGE = 8
_EXPONENTS_TRIED = 10


class Change(NamedTuple):
    node: int
    edit: Edit


class Repairs:
    def __init__(self, comparison: FormulaComparison) -> None:
        self._comparison = comparison
        self._budget = StepBudget("The search for a repair", share=0.5)
        self._reading = comparison.reading
        self._nodes = comparison.reading.nodes
        self._residues = comparison.residues
        self._budget.spend(len(self._nodes))
        self._parents = {operand: index for index, node in self._nodes.items() for operand in node.operands}
        self._vocabulary = vocabulary = comparison.reading.parsed.vocabulary
        self._literals = [
            (position, o) for position in sorted(comparison.variables) for o in range(vocabulary.arity(position))
        ]

    def in_words(self, state: State | None) -> list[str]:
        """The lines that tell the simplest repair, if there is one. `state` is one on which the formula is wrong."""
        if self._reading.boolean:
            change = None if state is None else self._boolean_change(state)
            return [f"One change repairs it: {self._describe(change)}."] if change else []
        change = self._one_change()
        if repair := self._describe(change) if change else self._missing_term(state):
            return [f"One change repairs it: {repair}."]
        changes = self._two_changes()
        return ["Two changes repair it:", *(f"  {self._describe(change)}" for change in changes)] if changes else []

    def _is_in(self, kind: Construct, index: int) -> bool:
        return index in self._parents and self._nodes[self._parents[index]].kind is kind

    def _is_term(self, index: int) -> bool:
        is_only_term = index == self._reading.root and self._nodes[index].kind is not Construct.SUM
        return is_only_term or self._is_in(Construct.SUM, index)

    def _likely_changes(self) -> Iterator[Change]:
        """The usual misprints, the most usual first."""
        symbols = {index: node.literal for index, node in self._nodes.items() if node.kind is Construct.SYMBOL}
        terms = list(filter(self._is_term, self._nodes))
        for index, (component, outcome) in symbols.items():
            others = (other for other in range(self._vocabulary.arity(component)) if other != outcome)
            yield from (Change(index, Edit(keep=False, literal=(component, other))) for other in others)
        if not self._reading.boolean:
            yield from (Change(index, Edit(scale=-1)) for index in terms)
        yield from (Change(index, Edit(keep=False)) for index in self._nodes if self._is_in(Construct.PRODUCT, index))
        yield from (Change(index, Edit(scale=0)) for index in terms)
        for literal in self._literals:
            yield from (Change(index, Edit(keep=False, literal=literal)) for index in symbols)
            yield from (Change(index, Edit(literal=literal)) for index in terms)

    @cached_property
    def _slopes(self) -> dict[int, int]:
        """The derivative of the formula by each node, at the sample."""
        residues, values = self._residues, self._comparison.sample[1]
        self._budget.spend(_STEPS_PER_NODE * len(self._nodes))

        def running(factors: list[int]) -> list[int]:
            return list(accumulate(factors, lambda a, b: a * b % residues.prime, initial=1))

        slopes = dict.fromkeys(self._nodes, 0) | {self._reading.root: 1}
        for index, node in reversed(self._nodes.items()):
            inner = [values[operand] for operand in node.operands]
            if node.kind is Construct.PRODUCT:
                local = list(map(int.__mul__, running(inner), running(inner[::-1])[-2::-1]))
            elif node.kind is Construct.POWER:
                local = [node.exponent * residues.power(inner[0], node.exponent - 1) if node.exponent else 0]
            else:
                local = list(node.signs) or [-1 if node.kind is Construct.NOT else 1] * len(inner)
            for operand, slope in zip(node.operands, local, strict=True):
                slopes[operand] = (slopes[operand] + slopes[index] * slope) % residues.prime
        return slopes

    def _confirmed(self, *changes: Change) -> bool:
        comparison = self._comparison
        self._budget.spend(comparison.cost)
        point = comparison.random_point()
        try:
            return bool(self._reading.values(self._residues, point, dict(changes))[-1] == comparison.truth(point))
        except ZeroDivisionError:
            return False

    def _one_change(self) -> Change | None:
        point, values, truth = self._comparison.sample
        residues = self._residues
        literals = {point[component][outcome]: (component, outcome) for component, outcome in self._literals}
        found = []
        for index, slope in self._slopes.items():
            if slope:
                needed = (values[index] + (truth - values[-1]) * residues.power(slope, -1)) % residues.prime
                found += [(rank, Change(index, edit)) for rank, edit in self._edits_that_give(needed, index, literals)]
        ranked = sorted(found, key=lambda pair: (pair[0], pair[1].node))
        return next((change for _, change in ranked if self._confirmed(change)), None)

    def _edits_that_give(self, needed: int, index: int, literals: dict[int, Literal]) -> Iterator[tuple[int, Edit]]:
        """The edits that give a node the `needed` value, each with a rank. A low rank is a likely misprint."""
        node, values, residues = self._nodes[index], self._comparison.sample[1], self._residues
        if node.kind is Construct.SYMBOL and needed in literals:
            yield int(literals[needed][0] != node.literal[0]), Edit(keep=False, literal=literals[needed])
        if node.kind is Construct.NUMBER and (whole := residues.small(needed)) and whole > 0:
            yield 2, Edit(scale=whole, keep=False)
        if node.kind is Construct.POWER and node.exponent >= 0:
            exponents = range(max(node.exponent - _EXPONENTS_TRIED, 1), node.exponent + _EXPONENTS_TRIED + 1)
            base = values[node.operands[0]]
            yield from ((2, Edit(exponent=tried)) for tried in exponents if residues.power(base, tried) == needed)
        if needed == 1 and self._is_in(Construct.PRODUCT, index):
            yield 3, Edit(keep=False)
        if self._is_term(index) and values[index]:
            factor = needed * residues.power(values[index], -1) % residues.prime
            if factor in literals:
                yield 3, Edit(literal=literals[factor])
            if (whole := residues.small(factor)) is not None:
                yield 2 if whole == -1 else 4, Edit(scale=whole)

    def _two_changes(self) -> list[Change]:
        """Find two changes that are in different terms, so that their effects add."""
        point, values, truth = self._comparison.sample
        prime = self._residues.prime
        seen: dict[int, Change] = {}
        for change in self._likely_changes():
            self._budget.spend(_STEPS_PER_CHANGE)
            old = values[change.node]
            effect = self._slopes[change.node] * (change.edit.apply(old, [], self._residues, point) - old) % prime
            other = seen.get((truth - values[-1] - effect) % prime)
            if other and other.node != change.node and self._confirmed(other, change):
                return sorted([other, change], key=lambda found: self._nodes[found.node].start)
            seen.setdefault(effect, change)
        return []

    def _boolean_change(self, state: State) -> Change | None:
        point = self._comparison.at_state(state)
        truth = self._comparison.truth(point)
        for change in self._likely_changes():
            self._budget.spend(2 * len(self._nodes))
            edits = {change.node: change.edit}
            mends_the_state = self._reading.values(self._residues, point, edits)[-1] == truth
            if mends_the_state and self._comparison.state_by_diagram(self._budget, edits) is None:
                return change
        return None

    def _missing_term(self, state: State | None) -> str | None:
        """The term to add, if the formula falls short by a whole multiple of one product."""
        point, values, truth = self._comparison.sample
        residues = self._residues
        for powers in self._possible_terms(state):
            self._budget.spend(_STEPS_PER_NODE * len(powers))
            value = residues.product([residues.power(point[row][o], power) for (row, o), power in powers.items()])
            if whole := residues.small((truth - values[-1]) * residues.power(value, -1)):
                factors = [self._spelled(literal) + (f"^{k}" if k > 1 else "") for literal, k in powers.items() if k]
                number = [str(abs(whole))] if abs(whole) != 1 or not factors else []
                return f"add the term {'-' if whole < 0 else ''}{' '.join(number + factors)}"
        return None

    def _possible_terms(self, state: State | None) -> Iterator[dict[Literal, int]]:
        comparison = self._comparison
        if count := len(comparison.common):
            for power in range(count + 1):
                yield {(COMMON, WORKS): power}
                yield {(COMMON, FAILS): power}
                yield {(COMMON, WORKS): power, (COMMON, FAILS): count - power}
        elif state is not None:
            # The term holds the variables whose change makes the difference vanish.
            needed = []
            for place, variable in enumerate(comparison.variables):
                self._budget.spend(comparison.cost // 2)
                changed = [*state[:place], (state[place] + 1) % comparison.arities[place], *state[place + 1 :]]
                if not comparison.excess(comparison.at_state(changed)):
                    needed.append((variable, state[place]))
            yield dict.fromkeys(sorted(needed), 1)

    def _spelled(self, literal: Literal) -> str:
        return self._reading.parsed.spellings.get(literal) or self._vocabulary.spelling(*literal)

    def _describe(self, change: Change) -> str:
        """The term, its place, and what to do."""
        source, node, edit = self._reading.parsed.source, self._nodes[change.node], change.edit
        old = self._spelled(node.literal) if node.kind is Construct.SYMBOL else source.quote(node.start, node.end)
        if edit.exponent is not None:
            action = f"change the exponent {node.exponent} to {edit.exponent}"
        elif not edit.keep and (edit.literal or edit.scale != 1 or not self._is_in(Construct.PRODUCT, change.node)):
            action = f"replace {old} with {self._spelled(edit.literal) if edit.literal else edit.scale}"
        elif not edit.keep:
            action = f"remove the factor {old}"
        elif edit.literal:
            action = f"add the factor {self._spelled(edit.literal)}"
        else:
            action = {0: "remove the term", -1: "change its sign"}.get(edit.scale, f"multiply it by {edit.scale}")
        return f"in {self._term_around(change.node, own=edit.keep and edit.exponent is None)}: {action}"

    def _term_around(self, index: int, own: bool = False) -> str:
        """The nearest term that holds a node, other than the x of a mere (1 − x), unless the node is its `own` term."""
        parsed, nodes = self._reading.parsed, self._nodes
        start = nodes[index].start
        term, number = index, 0
        while index not in parsed.part_names and index in self._parents:
            parent = nodes[self._parents[index]]
            is_negation = parent.signs == (1, -1) and parsed.constants.get(parent.operands[0]) == 1
            if not number and parent.kind is Construct.SUM and (own or not is_negation):
                term, number = index, parent.operands.index(index) + 1
            index = self._parents[index]
        owners = [f"term {number}" if self._parents[term] == index else f"term {number} of a bracket"] if number else []
        owners += [parsed.part_names[index]] if index in parsed.part_names else []
        shown = nodes[term if number else index]
        quoted = parsed.source.quote(shown.start, shown.end)
        return f"{' of '.join(owners) or 'the formula'} ({quoted}), at {parsed.source.place(start)}"
