"""The terms of inclusion–exclusion over paths that do not cancel, found from the graph.

After A. Satyanarayana and A. Prabhakar, "New topological formula and rapid algorithm for reliability analysis of
complex networks": there is one for each acyclic subgraph in which every link lies on a path from the source to a
terminal, and its sign is (−1)^(links − nodes + 1). A link that goes both ways is two arcs with one probability.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from symrel.document import Block, Paragraph, Table, Text
from symrel.engines.logic.listing import by_size
from symrel.expression import WORKS
from symrel.limits import StepBudget, current_limits, exceeded
from symrel.methods.arcs import Arc, bit_of, elements_network, events_of, useful_arcs
from symrel.methods.derivation import Derivation, Members, Record
from symrel.methods.sets import minimal_among, outcome_of
from symrel.methods.sums import SIGNED_ADVICE, signed_sum
from symrel.systems import System
from symrel.systems.connectivity import Connectivity


class _Subgraph(NamedTuple):
    components: int  # Those that its links and nodes need.
    links: int
    nodes: int

    @property
    def sign(self) -> int:
        return -1 if (self.links - self.nodes + 1) % 2 else 1


def derive(system: System, quantity: str) -> Derivation:
    """Subgraphs with the same components, such as two directions of one link, are collected into one term."""
    budget = StepBudget("Listing the acyclic subgraphs", SIGNED_ADVICE)
    most = current_limits().terms
    counts: dict[_Subgraph, int] = {}
    for subgraph in _subgraphs(elements_network(system), budget):
        subgraph = subgraph._replace(components=events_of(system, subgraph.components))
        counts[subgraph] = counts.get(subgraph, 0) + 1
        if len(counts) > most:
            raise exceeded("terms", "The number of acyclic subgraphs", SIGNED_ADVICE)
    totals: dict[int, int] = {}
    for subgraph, count in counts.items():
        totals[subgraph.components] = totals.get(subgraph.components, 0) + subgraph.sign * count
    coefficients = {mask: totals[mask] for mask in by_size(totals) if totals[mask]}
    paths = minimal_among([mask for mask, coefficient in coefficients.items() if coefficient == 1], budget)
    working = partial(_record, system, counts)
    return signed_sum(coefficients, paths, WORKS, working, complement=outcome_of(quantity) != WORKS)


def _subgraphs(system: Connectivity, budget: StepBudget) -> Iterator[_Subgraph]:
    """Grow each subgraph back from the terminals: every node but the source takes some of the arcs that enter it."""
    arcs = useful_arcs(system)
    if arcs is None:
        return
    source, *targets = system.terminals
    entering: dict[int, list[Arc]] = {}
    following: dict[int, int] = {}
    for arc in arcs:
        entering.setdefault(arc.head, []).append(arc)
        following[arc.tail] = following.get(arc.tail, 0) | 1 << arc.head
    node_bits = list(map(bit_of, system.network.node_components))

    # `waiting` has the nodes that have yet to take their arcs, each with all the nodes that it leads to, itself too.
    start = sum(node_bits[node] for node in system.terminals)
    stack = [({node: 1 << node for node in targets}, sum(1 << node for node in system.terminals), start, 0)]
    while stack:
        waiting, nodes, components, links = stack.pop()
        if not waiting:
            yield _Subgraph(components, links, nodes.bit_count())
            continue
        head, beyond = waiting.popitem()
        usable = [arc for arc in entering.get(head, ()) if not beyond >> arc.tail & 1]
        if len(usable) > 1:
            reached = _reached(source, following, beyond, budget)
            usable = [arc for arc in usable if reached >> arc.tail & 1]
        budget.spend((2 + len(waiting) // 4) << len(usable))
        choices = [(waiting, nodes, components, links)]
        for tail, _, bit in usable:
            for before, nodes, components, links in choices.copy():
                after = {node: leads | beyond if leads >> tail & 1 else leads for node, leads in before.items()}
                if not nodes >> tail & 1:
                    after[tail] = beyond | 1 << tail
                choices.append((after, nodes | 1 << tail, components | bit | node_bits[tail], links + 1))
        stack += choices[1:]


def _reached(source: int, following: Mapping[int, int], avoided: int, budget: StepBudget) -> int:
    """Find the nodes that the source reaches without passing any of `avoided`."""
    reached = fresh = 1 << source
    while fresh:
        node = fresh.bit_length() - 1
        new = following.get(node, 0) & ~(reached | avoided)
        reached |= new
        fresh ^= new | 1 << node
    budget.spend(reached.bit_count())
    return reached


def _record(system: System, counts: Mapping[_Subgraph, int]) -> Record:
    places = {mask: place for place, mask in enumerate(by_size({graph.components for graph in counts}))}
    subgraphs = sorted(counts, key=lambda graph: (places[graph.components], graph.links, graph.nodes))
    repeated = any(count > 1 for count in counts.values())

    def row(subgraph: _Subgraph) -> Sequence[Text]:
        cells = (Members(subgraph.components), subgraph.links, subgraph.nodes, subgraph.sign)
        return (*cells, counts[subgraph]) if repeated else cells

    rule = (
        "Each acyclic subgraph in which every link lies on a path from the source to a terminal gives one term of the "
        "reliability. Its sign is positive if its links less its nodes are odd in number."
    )
    header = ["components", "links", "nodes", "sign"]
    if repeated:
        rule += " Subgraphs that differ only in the directions of links, or in what cannot fail, share a row."
        header.append("subgraphs")
    blocks: list[Block] = [Paragraph(rule), Table("Acyclic subgraphs", header, subgraphs, row)]
    named = [
        {**graph._asdict(), "components": system.names.of(graph.components), "sign": graph.sign, "count": counts[graph]}
        for graph in subgraphs
    ]
    return Record(blocks, {"subgraphs": named, "subgraph_count": sum(counts.values())})
