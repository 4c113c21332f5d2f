"""Smaller networks that are surely no better, or surely no worse, than a large one.

Deleting nodes or links can only harm, and merging nodes into one that is perfect and unlimited can only help. What
happens far from the terminals and from the way between them seldom matters, so both can come very close.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import networkx as nx

from symrel.diagram import CERTAIN
from symrel.engines.blocks import directions
from symrel.errors import InputError
from symrel.model.network import Network
from symrel.systems.connectivity import Connectivity, as_connectivity
from symrel.systems.flow import Flow, as_flow
from symrel.systems.system import System

_HUB = -1


class SmallerNetwork(NamedTuple):
    system: System
    components: list[int]  # For each of its components, the place of the same one in the large system.
    scope: str  # What it keeps.


def smaller_networks(whole: System, better: bool) -> Iterator[SmallerNetwork]:
    """Ever larger ones. A worse one is a strip along shortest paths; a better one, the terminals' surroundings."""
    system = as_connectivity(whole) or as_flow(whole)
    if system is None or system.network.has_added_links or (isinstance(system, Flow) and system.routes is not None):
        return
    network, terminals = system.network, system.terminals
    arcs: nx.DiGraph[int] = nx.DiGraph([pair for link in network.links for pair in directions(link)])
    arcs.add_nodes_from(terminals)
    core = dict.fromkeys(terminals)
    if not better:
        before = dict(nx.bfs_predecessors(arcs, terminals[0]))
        for node in terminals:
            while (node := before.get(node, terminals[0])) not in core:
                core[node] = None
    nearest = _by_distance(arcs.to_undirected(), list(core))
    count = 2 * len(core) + 2
    if 4 * count > 3 * len(nearest) and not better:
        yield from _thinned(system, _by_distance(arcs, [terminals[0]]))
    while 4 * count <= 3 * len(nearest):
        scope = f"{count:,} nodes {'and a hub' if better else 'in a strip'}"
        # Merging can join links of infinite capacity into a whole path, which a flow refuses.
        with suppress(InputError):
            yield _smaller(system, nearest[:count], range(len(network.links)), better, scope)
        count += count // 2


def _thinned(system: Connectivity | Flow, order: list[int]) -> Iterator[SmallerNetwork]:
    """Where terminals are everywhere, all nodes stay, each with a few links from the nodes just before it."""
    ranks = {node: rank for rank, node in enumerate(order)}
    arriving: dict[int, list[tuple[int, int]]] = {}
    for place, link in enumerate(system.network.links):
        for tail, head in directions(link):
            if tail in ranks and ranks[tail] < ranks[head]:
                arriving.setdefault(head, []).append((-ranks[tail], place))
    for most in range(2, len(order)):
        links = sorted(place for arrivals in arriving.values() for _, place in sorted(arrivals)[:most])
        if 4 * len(links) > 3 * len(system.network.links) or most > max(map(len, arriving.values())):
            return
        yield _smaller(system, list(dict.fromkeys([*order, *system.terminals])), links, False, f"{len(links):,} links")


def _by_distance(graph: "nx.Graph[int]", core: list[int]) -> list[int]:
    found, seen = list(core), set(core)
    for node in found:
        new = [other for other in graph[node] if other not in seen]
        seen.update(new)
        found += new
    return found


def _smaller(
    system: Connectivity | Flow, nodes: list[int], links: Iterable[int], with_hub: bool, scope: str
) -> SmallerNetwork:
    """Its nodes and links are named by their numbers in the large network."""
    network, kept = system.network, set(nodes)
    graph: nx.MultiGraph[int] = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    graph.add_nodes_from([(_HUB, {}), *((node, dict(network.node_attributes[node])) for node in nodes)])
    for place in links:
        link = network.links[place]
        tail, head = (end if end in kept else _HUB for end in (link.tail, link.head))
        if tail != head and (with_hub or _HUB not in (tail, head)):
            graph.add_edges_from([(tail, head, {**link.attributes, "name": place})])
    perfect = [_HUB, *(node for node in nodes if network.node_components[node] == CERTAIN)]
    part = Network(graph, network.failing, perfect)
    terminals = part.find_all(system.terminals, "terminal")
    small = (
        Flow(part, terminals[0], terminals[1], system.demand, None)
        if isinstance(system, Flow)
        else Connectivity(part, terminals)
    )
    units = {"link": [link.component for link in network.links], "node": network.node_components}
    return SmallerNetwork(
        small, [units[component.kind][int(str(component.name))] for component in small.components], scope
    )
