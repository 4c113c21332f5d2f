"""A block as a Potts model, and the steps that sum it.

Colour the nodes, and give a link the weight 1 where its ends agree and q elsewhere. Summed over Q colours, this is the
mean of Q^(number of connected pieces) (Fortuin and Kasteleyn, "On the random-cluster model", 1972). Colours are alike,
so a table needs only an entry for each partition of its nodes, and Q can be any number. The root keeps one colour.

- With Q = 1 every state counts once. With Q = 0 only those count in which all nodes are connected.
- A ghost node stands for a special colour. Terminals may not agree with APART, so a piece that holds a terminal but not
  the root has Q − 1 = 0 colours to take. A node that agrees with FAILED has failed, and that colour is an extra one.

So each table has a *working* half, which counts the states in which no terminal is cut off. Where it differs from the
whole, the table has a *failing* half too, with the rest. A tiny unreliability is then never found as a difference.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from symrel.diagram import CERTAIN
from symrel.engines.blocks import Block
from symrel.engines.elimination.ordering import Tree, graph_of, greedy_order
from symrel.engines.elimination.partitions import Indices, bell

FAILED = -1
APART = -2
# In bags of this size and more, it pays to multiply small tables together first.
_MERGING_SIZE = 8

Scope = tuple[int, ...]


class FactorKind(NamedTuple):
    """A kind of factor: what it stands for, its number of outcomes, and the number of nodes in its table."""

    name: str
    outcomes: int
    size: int


@cache
def pattern(kind: FactorKind) -> Indices:
    """The table for each outcome, by half and entry. In the last entry all nodes differ."""
    differ = np.arange(bell(kind.size)) == bell(kind.size) - 1
    always, never = np.ones_like(differ), np.zeros_like(differ)
    tables = {
        ("link", 1): [[~differ]],
        ("link", 2): [[always], [~differ]],
        ("link", 3): [[always, never], [~differ, never], [never, always]],
        ("node", 1): [[differ]],
        ("node", 2): [[~differ], [differ]],
        ("terminal", 1): [[differ, ~differ]],
    }
    return np.array(tables[kind.name, kind.outcomes], dtype=np.int64)


class BagStep(NamedTuple):
    """Multiply `tables` in a bag of `size` nodes, and sum over the last node if it `sums`."""

    size: int
    tables: list[int]
    subsets: list[int]  # The nodes of each table, as a bit mask.
    sums: bool


def greedy_tree(block: Block, every_node: bool) -> Tree:
    """It keeps a terminal to the end, and APART if that is in only some bags."""
    graph = graph_of(edge[:2] for edge in block.edges)
    kept = {block.terminals[0]}
    if 1 < len(block.terminals) < len(graph):
        graph[APART] = set(block.terminals)
        for node in block.terminals:
            graph[node].add(APART)
        kept.add(APART)
    extra = bool(block.node_units) + every_node
    order = greedy_order(graph)
    if len(block.terminals) == len(graph):
        return Tree(graph, order[:-1], extra)
    return Tree(graph, Tree(graph, order).ending_with(kept), extra)


class Plan:
    """Tables are numbered: the factors, kind by kind, and then the result of each step.

    `factors` gives the unit of each factor by kind. The answer is the last table's last entry. For `every_node`, no
    factor holds APART. It is added to each bag on the way down, where a node that agrees with it is cut off.
    """

    def __init__(self, block: Block, arities: Sequence[int], tree: Tree, every_node: bool) -> None:
        failed = (FAILED,) if block.node_units else ()
        self.every_node = every_node
        self.all_terminal = not every_node and APART not in tree.graph
        self.colours = 0 if self.all_terminal else 1 + len(failed)
        found: defaultdict[FactorKind, list[tuple[int, Scope]]] = defaultdict(list)
        for tail, head, _, unit in block.edges:
            kind = FactorKind("link", 1 if unit == CERTAIN else arities[unit], 2 + len(failed))
            found[kind].append((unit, (*failed, tail, head)))
        for node in tree.order:
            if failed:
                unit = block.node_units.get(node, CERTAIN)
                found[FactorKind("node", 1 if unit == CERTAIN else 2, 2)].append((unit, (FAILED, node)))
            if APART in tree.graph[node]:
                found[FactorKind("terminal", 1, 2)].append((CERTAIN, (APART, node)))
        self.factors = {kind: [unit for unit, _ in factors] for kind, factors in found.items()}
        self._scopes = [set(scope) for factors in found.values() for _, scope in factors]
        self.steps: list[BagStep] = []

        kept = sorted(tree.graph.keys() - set(tree.order))
        self._ranks = {node: rank for rank, node in enumerate([*tree.order, *kept, *failed])}
        # The ends of each link, in the order of its table.
        self.ends = [
            sorted(scope[-2:], key=self._ranks.__getitem__, reverse=True)
            for kind, factors in found.items()
            if kind.name == "link"
            for _, scope in factors
        ]
        waiting: defaultdict[int, list[int]] = defaultdict(list)
        for table, scope in enumerate(self._scopes):
            waiting[min(scope, key=self._ranks.__getitem__)].append(table)
        for node in tree.order:
            bag = {node, *tree.later[node], *failed}
            waiting[tree.parents.get(node, kept[0])].append(self._step(self._merged(waiting[node], bag), bag, True))
        self._step(waiting[kept[0]], {*kept, *failed}, False)

    def _merged(self, tables: list[int], bag: set[int]) -> list[int]:
        """Join the smallest table to its nearest, for as long as the two lie in less than the whole bag."""
        scopes, alone = self._scopes, []
        while len(bag) + self.every_node >= _MERGING_SIZE and len(tables) > 1:
            first, *tables = sorted(tables, key=lambda table: len(scopes[table]))
            second = min(tables, key=lambda table: len(scopes[table] | scopes[first]))
            if (both := scopes[first] | scopes[second]) == bag:
                alone.append(first)
            else:
                tables[tables.index(second)] = self._step([first, second], both, False)
        return alone + tables

    def _step(self, tables: list[int], bag: set[int], sums: bool) -> int:
        nodes = sorted(bag, key=self._ranks.__getitem__, reverse=True)
        bits = {node: 1 << place for place, node in enumerate(nodes)}
        subsets = [sum(map(bits.__getitem__, self._scopes[table])) for table in tables]
        self.steps.append(BagStep(len(nodes), tables, subsets, sums))
        self._scopes.append(set(nodes[:-1]) if sums else bag)
        return len(self._scopes) - 1
