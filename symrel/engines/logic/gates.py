"""The circuit of a fault tree or a block diagram: each module is a part with a diagram of its own."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from symrel.diagram import Circuit, Diagram
from symrel.diagram.bdd import TRUE
from symrel.engines.logic.graph import Gates, Graph
from symrel.engines.logic.race import race
from symrel.errors import InputError
from symrel.limits import require
from symrel.model.gates import Gate, Is


def gates_circuit(
    arities: Sequence[int], gates: Sequence[Gate], blocks: Sequence[Circuit], most_failures: int | None = None
) -> Circuit:
    """The circuit that works when the last gate is true.

    With `most_failures` it may be wrong where more components have failed, and can be far less work.
    """
    modules = Modules(arities, Graph(gates, blocks))
    circuit, top = modules.circuit, modules.graph.top
    if top <= TRUE:
        return circuit.close(circuit.add_constant(top))
    for node, own_gates in module_gates(modules.graph, modules.signs):
        modules.add(node, own_gates, most_failures)
    return circuit.close(_signed(circuit, modules.units[top >> 1], top & 1 ^ modules.signs[top >> 1]))


def gates_outcome(gates: Sequence[Gate], blocks: Sequence[Circuit], outcomes: Sequence[int]) -> int:
    """The last gate's value in one state of the components, found with no diagram of the gates."""
    values: list[int] = []
    for gate in gates:
        if gate.kind is Is.COMPONENT:
            values.append(outcomes[gate.index])
        else:
            inputs = [values[place] for place in gate.operands]
            values.append(blocks[gate.index].outcome(inputs) if gate.kind is Is.BLOCK else _value(gate, inputs))
    return values[-1]


def _value(gate: Gate, inputs: Sequence[int]) -> int:
    if gate.kind is Is.AT_LEAST:
        return int(sum(inputs) >= gate.needed)
    if gate.kind is Is.NOT:
        return 1 - inputs[0]
    if gate.kind is Is.XOR:
        return sum(inputs) % 2
    return gate.circuit.outcome(inputs) if gate.circuit else int(all(inputs))


class Modules:
    """A circuit that grows by one module at a time. `units` has the unit of each so far."""

    def __init__(self, arities: Sequence[int], graph: Graph) -> None:
        self.circuit = Circuit(arities)
        self.graph = graph
        self.units: dict[int, int] = {}
        # A unit stands for the literal that is true when all works. So a coherent system has coherent parts.
        self.signs = _signs(graph)
        if graph.nodes[graph.top >> 1].kind is not Is.COMPONENT:
            self.signs[graph.top >> 1] = graph.top & 1

    def add(self, node: int, gates: Gates, most_failures: int | None = None) -> None:
        circuit, units, sign, gate = self.circuit, self.units, self.signs[node], gates[node]
        inputs = [operand >> 1 for operand in gate.operands]
        alone = len(gates) == 1 and len(set(inputs)) == len(inputs) and all(inputs)
        if gate.kind is Is.COMPONENT:
            units[node] = gate.index
        elif alone and gate.circuit:
            operands = [_signed(circuit, units[operand >> 1], operand & 1) for operand in gate.operands]
            units[node] = _signed(circuit, circuit.include(gate.circuit, operands), sign)
        else:
            if alone and gate.kind is not Is.XOR:
                needed = len(inputs) if gate.kind is Is.ALL else gate.needed
                require("memory", 8 * len(inputs) * min(needed, len(inputs) - needed), "The decision diagram")
                diagram = _at_least(needed, tuple(operand & 1 for operand in gate.operands), sign)
            else:
                _require_two_states(circuit, gates, units)
                inputs, diagram = race(gates, 2 * node + sign, most_failures)
            units[node] = circuit.add([units[operand] for operand in inputs], diagram)


def module_gates(graph: Graph, signs: Mapping[int, int]) -> Iterator[tuple[int, Gates]]:
    """Each module with its own gates, after those under it. An input is negated where `signs` says so."""
    modules = graph.modules()
    upwards = graph.upwards()
    owners: dict[int, int] = {}
    for node in reversed(upwards):
        if node in modules:
            owners[node] = node
        owners.update((operand >> 1, owners[node]) for operand in graph.nodes[node].operands)
    own: dict[int, dict[int, Gate]] = {}
    for node in upwards:
        gate = graph.nodes[node]
        operands = [literal ^ signs[literal >> 1] if literal >> 1 in modules else literal for literal in gate.operands]
        own.setdefault(owners[node], {})[node] = gate._replace(operands=tuple(operands))
        if node in modules:
            yield node, own.pop(node)


def _signs(graph: Graph) -> dict[int, int]:
    """1 for each node that is false when every component works, and 0 for the others."""
    signs = {0: 1}
    for node in graph.upwards():
        gate = graph.nodes[node]
        values = [1 ^ signs[operand >> 1] ^ operand & 1 for operand in gate.operands]
        # A block may have multistate links, so it is taken to work when all of them do.
        signs[node] = 0 if gate.circuit and all(values) else 1 - _value(gate, values)
    return signs


def _require_two_states(circuit: Circuit, gates: Gates, units: Mapping[int, int]) -> None:
    for gate in gates.values():
        if any(circuit.arities[units[operand >> 1]] != 2 for operand in gate.operands if operand >> 1 in units):
            raise InputError("A network with multistate links can be a block only if it shares no component.")


def _signed(circuit: Circuit, unit: int, negated: int) -> int:
    return circuit.add([unit], _at_least(1, (1,), 0)) if negated else unit


@lru_cache(maxsize=256)
def _at_least(needed: int, negations: tuple[int, ...], negated: int) -> Diagram:
    """The diagram of one gate over independent inputs. A node is how many have been true so far."""
    levels = []
    counts = np.zeros(1, dtype=np.int32)
    for seen, negation in enumerate(negations, 1):
        least = max(needed - (len(negations) - seen), 0)
        after = np.stack((counts + negation, counts + 1 - negation))
        levels.append(np.where(after >= needed, 1 ^ negated, np.where(after < least, negated, after - least + 2)))
        counts = np.arange(least, min(seen + 1, needed), dtype=np.int32)
    return Diagram(2, levels)
