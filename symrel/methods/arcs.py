"""A connectivity system as one-way arcs, for the methods that work on the graph."""

from typing import NamedTuple

import networkx as nx

from symrel.diagram import CERTAIN
from symrel.engines.blocks import directions, split_into_blocks
from symrel.model.components import label
from symrel.systems import System, members
from symrel.systems.connectivity import Connectivity, as_connectivity


class Arc(NamedTuple):
    tail: int
    head: int
    bit: int  # The link's component as a bit mask, which is 0 if it never fails.


def bit_of(component: int) -> int:
    return 0 if component == CERTAIN else 1 << component


def elements_network(system: System) -> Connectivity:
    """Give the network that a method works on. Its components are the system's elements, which may share events."""
    network = as_connectivity(system.structure)
    assert network is not None
    return network


def events_of(system: System, elements: int) -> int:
    """Find the components that must all work for some elements to work. Both are bit masks."""
    if not system.dependent:
        return elements
    return sum(1 << event for event in {event for index in members(elements) for event in system.needs[index]})


def useful_arcs(system: Connectivity) -> list[Arc] | None:
    """List each way of each link, less loops, dead ends and returns. Give None if a terminal is out of reach."""
    blocks = split_into_blocks(system.network, system.terminals)
    if blocks is None:
        return None
    arcs = []
    for block in blocks:
        source, *targets = block.terminals
        for edge in block.edges:
            for tail, head in directions(edge):
                if head != source and [tail] != targets:
                    arcs.append(Arc(tail, head, bit_of(edge.unit)))
    return arcs


def why_not_acyclic(whole: System) -> str | None:
    """Say what keeps the links that matter from being independent arcs with no cycle, from one source to one target."""
    system = elements_network(whole)
    if whole.dependent:
        return "multiplies the probabilities of links, so it needs links that share no risk, name or cause"
    if len(system.terminals) > 2:
        return f"joins one source to one target, not {len(system.terminals)} terminals"
    if system.network.directed:
        graph: nx.DiGraph[int] = nx.DiGraph(arc[:2] for arc in useful_arcs(system) or ())
        cycle = [] if nx.is_directed_acyclic_graph(graph) else [edge[0] for edge in nx.find_cycle(graph)]
    else:
        blocks = split_into_blocks(system.network, system.terminals) or ()
        ends = [[edge.tail, edge.head] for block in blocks for edge in block.edges]
        cycle = min(ends, key=lambda pair: not set(pair).isdisjoint(system.terminals), default=[])
    if not cycle:
        return None
    steps = [label(system.network.nodes[node]) for node in (*cycle, cycle[0])]
    shown = " -> ".join(steps if len(steps) <= 20 else [*steps[:10], "...", *steps[-2:]])
    kind = "has the cycle" if system.network.directed else "is undirected, so each link is a cycle, such as"
    return f"needs an acyclic directed network, but this one {kind} {shown}"
