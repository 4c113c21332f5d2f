"""Bounds for gates whose diagram is out of reach: a circuit that is surely no better, and one that is surely no worse.

Modules that are quickly solved stay exact. In the rest each gate gets two functions, one that implies it and one that
it implies, which differ from it only in states that are seldom met.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from symrel.diagram import Circuit
from symrel.diagram.folds import float_distributions
from symrel.diagram.truncated import likeliest
from symrel.engines.logic.batches import CutOff
from symrel.engines.logic.conjunctions import Conjunctions, orders
from symrel.engines.logic.gates import Modules, module_gates
from symrel.engines.logic.graph import Gates, Graph
from symrel.engines.logic.race import PAIRS_PER_STEP, Built, InBatches
from symrel.errors import LimitError
from symrel.limits import StepBudget, current_limits, use_limits
from symrel.model.gates import Gate

_FIRST_WIDTH = 32
_GROWTH = 8
# A module stays exact if it takes no more than the limit on steps divided by this.
_SHARE_FOR_A_MODULE = 50


def enclosures(
    gates: Sequence[Gate],
    blocks: Sequence[Circuit],
    weights: Sequence[Sequence[float]],
    widest: int | None,
    share: float,
) -> Iterator[tuple[int, list[Circuit]]]:
    """Ever closer pairs of a worse and a better circuit, after the most pairs of nodes that each followed on a level.

    Every order is tried at the first width, and the best is widened while that takes at most a `share` of the limit.
    """
    modules = Modules(list(map(len, weights)), Graph(gates, blocks))
    unsolved = _unsolved(modules)
    chances = float_distributions(modules.circuit, weights)
    limits = current_limits()
    most = int(limits.steps * PAIRS_PER_STEP * share)

    def circuit_of(built: Built) -> Circuit:
        circuit = Circuit(modules.circuit.arities[: len(weights)])
        circuit.include(modules.circuit, range(len(weights)))
        return circuit.close(circuit.add([modules.units[node] for node in built[0]], built[1]))

    def attempt(plan: Conjunctions, width: int) -> tuple[InBatches, list[Circuit]]:
        rows = [chances[modules.units[node]] for node in plan.order]
        entrant = InBatches(
            plan,
            [CutOff(rows, np.add, lambda mass: likeliest(mass, min(width, len(mass))), up) for up in (False, True)],
        )
        built = entrant.advance(most, limits.memory) or []
        return entrant, list(map(circuit_of, built))

    width, tried = min(_FIRST_WIDTH, widest or _FIRST_WIDTH), []
    for order in orders(unsolved):
        plan = Conjunctions(unsolved, modules.graph.top, order, StepBudget("Bounding the gates"))
        entrant, pair = attempt(plan, width)
        if pair:
            yield width, pair
            if entrant.is_exact:
                return
            worse, better = (float_distributions(circuit, weights)[-1][0] for circuit in pair)
            tried.append((worse - better, entrant.store.work, plan))
    _, work, plan = min(tried, key=lambda trial: trial[0], default=(0, most, plan))
    while work * _GROWTH <= most and width != widest:
        width = min(width * _GROWTH, widest or width * _GROWTH)
        entrant, pair = attempt(plan, width)
        if pair:
            yield width, pair
        if entrant.is_exact or not pair:
            return
        work = entrant.store.work


def _unsolved(modules: Modules) -> Gates:
    """Solve what is cheap below the top, and give the gates that are left."""
    graph, units = modules.graph, modules.units
    with use_limits(steps=current_limits().steps // _SHARE_FOR_A_MODULE or 1):
        for node, gates in module_gates(graph, modules.signs):
            below = {operand >> 1 for gate in gates.values() for operand in gate.operands}
            if node != graph.top >> 1 and all(child in units or child in gates for child in below - {0}):
                with suppress(LimitError):
                    modules.add(node, gates)
    upwards, left = graph.upwards(), {graph.top >> 1}
    for node in reversed(upwards):
        if node in left:
            below = {literal >> 1 for literal in graph.nodes[node].operands if literal > 1}
            left.update(child for child in below if child not in units)

    def signed(gate: Gate) -> Gate:
        operands = [literal ^ (literal >> 1 in units and modules.signs[literal >> 1]) for literal in gate.operands]
        return gate._replace(operands=tuple(operands))

    return {node: signed(graph.nodes[node]) for node in upwards if node in left}
