"""A formula along the elimination tree. It never subtracts, so it keeps its digits wherever it is evaluated.

Here a table lists only the ways in which its links can really join its nodes, each with an expression for its
probability. Two tables are combined pair by pair, which is too slow for wide bags but is short where few ways occur.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from symrel.diagram import CERTAIN
from symrel.engines.blocks import Block
from symrel.engines.elimination.ordering import Tree
from symrel.expression import Builder
from symrel.expression.builder import ONE
from symrel.limits import StepBudget

# A state is the groups of joined nodes, each a bit mask. A node that is joined to nothing is left out. A group that
# holds a terminal which has been eliminated has the mark too. The two results are states that nothing changes.
_State = frozenset[int]
_Table = dict[_State, int]
_MARK = 1
_FAILED, _WORKING = frozenset([-1]), frozenset([-2])
_PAIR_STEPS = 3


def write_program(block: Block, tree: Tree, rows: Mapping[int, Sequence[int]], builder: Builder) -> list[int]:
    """Expressions for failing and for working. No node may fail."""
    bits = {node: 2 << rank for rank, node in enumerate([*tree.order, *sorted(tree.graph.keys() - set(tree.order))])}
    root = next(node for node in block.terminals if node not in tree.later)
    waiting: defaultdict[int, list[_Table]] = defaultdict(list)
    for tail, head, _, unit in block.edges:
        joined = frozenset([bits[tail] | bits[head]])
        table = (
            {joined: ONE} if unit == CERTAIN else dict(zip((frozenset(), joined, _FAILED), rows[unit], strict=False))
        )
        waiting[min(tail, head, key=bits.__getitem__)].append(table)
    # The only other terminal settles the result by reaching the root, unless some link can still lose a third.
    settles = len(block.terminals) == 2 and all(len(row) == 2 for row in rows.values())
    terminals, budget = set(block.terminals), StepBudget("Writing the formula along the tree")
    table = {}
    for node in tree.order:
        table, *others = sorted(waiting.pop(node), key=len, reverse=True)
        others = others or [{frozenset(): ONE}]
        for count, other in enumerate(reversed(others), 1):
            budget.spend(_PAIR_STEPS * len(table) * len(other))
            leaving = bits[node] if count == len(others) else 0
            table = _combined(
                table, other, builder, partial(_together, leaving, node in terminals, bits[root], settles)
            )
        waiting[tree.parents.get(node, root)].append(table)
    return [table.get(_FAILED, 0), builder.sum(value for state, value in table.items() if state != _FAILED)]


def _together(leaving: int, is_terminal: bool, root: int, settles: bool, first: _State, second: _State) -> _State:
    """What two states become together, once the `leaving` node, if any, has been eliminated."""
    for result in (_FAILED, _WORKING):
        if result in (first, second):
            return result
    groups = list(first)
    for group in (*second, leaving | _MARK) if leaving and is_terminal else second:
        nodes, apart = group & ~_MARK, []
        for other in groups:
            if other & nodes:
                group |= other
            else:
                apart.append(other)
        groups = [*apart, group]
    kept = []
    for group in groups:
        group &= ~leaving
        if group == _MARK:
            return _FAILED
        if group & _MARK and group & root:
            if settles:
                return _WORKING
            group ^= _MARK
        if group & (group - 1):
            kept.append(group)
    return frozenset(kept)


def _combined(large: _Table, small: _Table, builder: Builder, together: Callable[[_State, _State], _State]) -> _Table:
    """Terms with one result are gathered before they are multiplied. All of a table's entries sum to 1."""
    terms: defaultdict[_State, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for first, value in large.items():
        partners: defaultdict[_State, list[int]] = defaultdict(list)
        for second, weight in small.items():
            partners[together(first, second)].append(weight)
        for state, weights in partners.items():
            terms[state][builder.sum(weights) if len(partners) > 1 else ONE].append(value)
    return {
        state: builder.sum(
            builder.product((weight, builder.sum(values) if len(values) < len(large) else ONE))
            for weight, values in by_weight.items()
        )
        for state, by_weight in terms.items()
    }
