"""Dotson's method, as modified in Y. B. Yoo and N. Deo, "A comparison of algorithms for terminal-pair reliability".

Take the oldest undecided event and find a shortest path in it. With that path working the event is a success, and the
rest of it is split into disjoint events by the path's first failure. An event with no path is a failure.
"""

from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from symrel.diagram.bdd import FALSE, TRUE
from symrel.document import Block, Paragraph, Table, Text
from symrel.expression import FAILS, WORKS
from symrel.limits import StepBudget, current_limits, exceeded
from symrel.methods.arcs import bit_of, useful_arcs
from symrel.methods.derivation import Derivation, Members, Record, Term
from symrel.methods.sdp import named_products
from symrel.methods.sets import outcome_of
from symrel.methods.sums import ADVICE, Cube, sum_of_products
from symrel.systems import System
from symrel.systems.connectivity import Connectivity, as_connectivity


class _Routes(NamedTuple):
    """A graph in which the system works just when some route leads from `start` to `goal`."""

    # From each vertex: the next vertex, and the component (as a bit mask, or 0) that must work or fail on the way.
    arcs: dict[int, list[tuple[int, int, int]]]
    start: int
    goal: int


class _DecidedEvent(NamedTuple):
    event: Cube
    product: Cube
    outcome: int


def derive(system: System, quantity: str) -> Derivation:
    """The successes sum to the reliability, and the failures to the unreliability."""
    budget = StepBudget("Dotson's method", ADVICE)
    if (network := as_connectivity(system)) and len(network.terminals) == 2:
        routes = _network_routes(network)
    else:
        routes = _diagram_routes(system, budget)

    outcome = outcome_of(quantity)
    room = current_limits().terms
    steps = []
    queue: deque[Cube] = deque([(0, 0)])
    while queue:
        event = up, down = queue.popleft()
        path = _shortest_path(routes, event, budget)
        for works, fails in path or ():
            queue.append((up | fails, down | works))
            up, down = up | works, down | fails
        steps.append(_DecidedEvent(event, (up, down), FAILS if path is None else WORKS))
        room -= steps[-1].outcome == outcome
        if room < 0:
            raise exceeded("terms", "The number of disjoint products", ADVICE)
    return Derivation(sum_of_products(_products(steps, outcome)), working=partial(_record, system, steps))


def _products(steps: Sequence[_DecidedEvent], outcome: int) -> list[Cube]:
    return [step.product for step in steps if step.outcome == outcome]


def _network_routes(system: Connectivity) -> _Routes:
    """A node that can fail is an arc from its entry, vertex ~node, to its exit, vertex node."""
    node_bits = list(map(bit_of, system.network.node_components))
    entries = [~node if bit else node for node, bit in enumerate(node_bits)]
    arcs = {~node: [(node, bit, 0)] for node, bit in enumerate(node_bits) if bit}
    for tail, head, bit in useful_arcs(system) or ():
        arcs.setdefault(tail, []).append((entries[head], bit, 0))
    source, target = system.terminals
    return _Routes(arcs, entries[source], target)


def _diagram_routes(system: System, budget: StepBudget) -> _Routes:
    """Any other system's paths are the routes through its decision diagram. If it is coherent, none needs a failure."""
    bdd, root = system.function(budget)
    coherent = system.coherent
    arcs = {}
    for node, (level, low, high) in enumerate(bdd.nodes[2 : root + 1], 2):
        bit = 1 << bdd.order[level]
        arcs[node] = [arc for arc in ((high, bit, 0), (low, 0, 0 if coherent else bit)) if arc[0] != FALSE]
    return _Routes(arcs, root, TRUE)


def _shortest_path(routes: _Routes, event: Cube, budget: StepBudget) -> list[Cube] | None:
    """List in order the undecided components of a route that has the fewest. Give None if the event has no route."""
    up, down = event
    undecided = ~(up | down)
    came_from: dict[int, tuple[int, int, int]] = {}
    # A breadth-first search in which an arc that is already decided has no length, and so goes to the front.
    queue = deque([(routes.start, routes.start, 0, 0)])
    while queue and routes.goal not in came_from:
        vertex, previous, works, fails = queue.popleft()
        if vertex not in came_from:
            came_from[vertex] = previous, works, fails
            for following, works, fails in routes.arcs.get(vertex, ()):
                if not (following in came_from or works & down or fails & up):
                    if (works | fails) & undecided:
                        queue.append((following, vertex, works, fails))
                    else:
                        queue.appendleft((following, vertex, 0, 0))
    budget.spend(4 + 3 * len(came_from))
    if routes.goal not in came_from:
        return None
    path = []
    vertex = routes.goal
    while vertex != routes.start:
        vertex, works, fails = came_from[vertex]
        if works | fails:
            path.append((works, fails))
    return path[::-1]


def _record(system: System, steps: Sequence[_DecidedEvent]) -> Record:
    def row(place: int) -> Sequence[Text]:
        event, product, outcome = steps[place]
        added = Members((product[0] | product[1]) ^ (event[0] | event[1])) if outcome == WORKS else "none"
        result = "success" if outcome == WORKS else "failure"
        return place + 1, Term(sum_of_products([event]), boolean=True), added, result, Term(sum_of_products([product]))

    successes, failures = _products(steps, WORKS), _products(steps, FAILS)
    blocks: list[Block] = [
        Paragraph(
            "Each step takes the oldest undecided event, and finds the path in it with the fewest undecided "
            "components. With these the event is a success, and the rest of it joins the queue. An event with no "
            "path is a failure."
        ),
        Table("Steps", ("no.", "event", "path", "result", "probability"), range(len(steps)), row),
        Paragraph(
            f"Successes: {len(successes):,}. Failures: {len(failures):,}. After any step, the reliability is at least "
            "the sum of the successes so far, and at most one minus the sum of the failures."
        ),
    ]
    results = {
        "successes": named_products(system, successes),
        "failures": named_products(system, failures),
        "outcomes": ["success" if step.outcome == WORKS else "failure" for step in steps],
    }
    return Record(blocks, results)
