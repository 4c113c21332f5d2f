"""A long, narrow mesh, crossed stage by stage.

Every route passes through one of the two nodes of a cut. So all that matters of the links behind a cut is which of the
two they lead to: both, one, the other or neither. Each such case follows from those of the cut before.
"""

import itertools
from collections.abc import Iterator, Sequence

from symrel.engines.blocks import Edge, directions, other_end
from symrel.methods.structured.events import ALWAYS, NEVER, Events, Stage
from symrel.methods.structured.meshes import Mesh, RouteReducer
from symrel.reachability import reached

Nodes = frozenset[int]

_FEWEST_EDGES = 3  # In a stage. One rung of a ladder has three.
_MOST_KEYS = 6  # The edges and failing nodes of a stage.


def stages(mesh: Mesh, reducer: RouteReducer) -> list[Nodes]:
    """List the nodes passed by the end of each stage, from the source alone to all. A wide mesh has no stages."""
    found = [frozenset(mesh.terminals[:1])]
    while len(found[-1]) < len(mesh.around):
        following = next(_following(mesh, found[-1], reducer), None)
        if following is None or len(mesh.terminals) > 2:
            return []
        found.append(following)
    return found


def _following(mesh: Mesh, passed: Nodes, reducer: RouteReducer) -> Iterator[Nodes]:
    """Yield each way to end the next stage, the shortest first."""
    added: list[Nodes] = [frozenset()]
    cut = _cut(mesh, passed)
    while added:
        reducer.budget.spend(len(added) * len(mesh.edges))
        wider = [new | {node} for new in added for node in _neighbours(mesh, [*cut, *new]) if node not in passed | new]
        added = []
        for new in dict.fromkeys(wider):
            nodes = passed | new
            edges = _edges(mesh, passed, nodes)
            if len(edges) + len(mesh.failing.keys() & new) > _MOST_KEYS:
                continue
            if len(nodes) == len(mesh.around):
                yield nodes
            elif mesh.terminals[1] not in new:
                added.append(new)
                if len(edges) >= _FEWEST_EDGES and _is_narrow(mesh, nodes):
                    yield nodes


def _neighbours(mesh: Mesh, nodes: Sequence[int]) -> list[int]:
    return [other_end(edge, node) for node in nodes for edge in mesh.around[node]]


def _cut(mesh: Mesh, passed: Nodes) -> list[int]:
    return [node for node in sorted(passed) if not passed.issuperset(_neighbours(mesh, [node]))]


def _is_narrow(mesh: Mesh, passed: Nodes) -> bool:
    """If a route could come back through a node that can fail, the cases would have to say whether it has."""
    cut = _cut(mesh, passed)
    return len(cut) == 2 and all(
        len(set(_neighbours(mesh, [node])) - passed) == 1 for node in cut if node in mesh.failing
    )


def _edges(mesh: Mesh, before: Nodes, after: Nodes) -> list[Edge]:
    return [edge for edge in mesh.edges if after.issuperset(edge[:2]) and not before.issuperset(edge[:2])]


def crossed(mesh: Mesh, passed: Sequence[Nodes], reducer: RouteReducer) -> int:
    """Decompose the event that the source reaches the target, by the stages that `stages` found."""
    events = reducer.events
    source, target = mesh.terminals
    cases = {frozenset([source]): ALWAYS}
    support = 0
    for number, (before, after) in enumerate(itertools.pairwise(passed), 1):
        # An edge between two new nodes is the key to a stage, as the middle link is to a bridge.
        edges = sorted(_edges(mesh, before, after), key=lambda edge: not before.isdisjoint(edge[:2]))
        failing = sorted(mesh.failing.keys() & after - before)
        keys = [*map(reducer.event, edges), *(mesh.failing[node] for node in failing)]
        support |= sum(events.supports[key] for key in keys)
        cut = _cut(mesh, after) or [target]
        ends = {case: [_ends(case, edges, failing, up, cut) for up in range(2 ** len(keys))] for case in cases}
        reducer.budget.spend(len(cases) * len(keys) << len(keys))
        stage = Stage(number, tuple(keys), is_last=cut == [target])
        following = {}
        for outcome in map(frozenset, dict.fromkeys([tuple(cut), tuple(cut[:1]), tuple(cut[1:]), ()])):
            ways = {case: [end == outcome for end in ends[case]] for case in cases}
            event = events.cases((cases[case], _event(events, keys, ways[case], stage)) for case in cases)
            if event != NEVER:
                following[outcome] = event
            if events[event].operands and event not in keys:
                events.stages.setdefault(event, stage)
            if stage.is_last:
                return event
            if event in events.stages:
                events.neutral.add(event)
                reaching, missed = [node for node in cut if node in outcome and node != source], set(cut) - outcome
                behind = Mesh(_edges(mesh, frozenset(), after), [source, *reaching, *sorted(missed)], {}, mesh.joined)
                events.note_route(event, reducer.route(behind)._replace(missed=len(missed), support=support))
        cases = following
    raise AssertionError


def _ends(starts: Nodes, edges: Sequence[Edge], failing: Sequence[int], up: int, cut: Sequence[int]) -> Nodes:
    """Find the nodes of the cut that are reached. `up` has a bit for each edge and then each node that works."""
    down = {node for place, node in enumerate(failing, len(edges)) if not up >> place & 1}
    working = [edge for place, edge in enumerate(edges) if up >> place & 1 and down.isdisjoint(edge[:2])]
    arcs = [arc for edge in working for arc in directions(edge)]
    return frozenset(cut).intersection(reached(starts, lambda node: [head for tail, head in arcs if tail == node]))


def _event(events: Events, keys: Sequence[int], table: Sequence[bool], stage: Stage) -> int:
    """Make the event with this truth table. A key that can settle it alone goes first, as it is just a factor."""
    if len(set(table)) == 1:
        return ALWAYS if table[0] else NEVER
    halves = [
        [[value for up, value in enumerate(table) if up >> place & 1 == state] for state in (1, 0)]
        for place in range(len(keys))
    ]
    place = min(range(len(keys)), key=lambda place: min(len(set(half)) for half in halves[place]))
    others = [*keys[:place], *keys[place + 1 :]]
    event = events.pivot(keys[place], *(_event(events, others, half, stage) for half in halves[place]))
    if event not in keys and not stage.is_last:
        events.ways.add(event)
    return event
