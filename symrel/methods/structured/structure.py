"""Any two-state system as one decomposed event."""

from collections.abc import Sequence
from copy import copy
from functools import partial
from typing import NamedTuple

from symrel.expression import WORKS
from symrel.limits import StepBudget
from symrel.methods.structured.events import Events
from symrel.methods.structured.gates import GateSolver, NetworkSolver
from symrel.methods.structured.meshes import RouteReducer
from symrel.methods.structured.networks import MeshSolver
from symrel.model.components import members
from symrel.model.gates import Is
from symrel.model.network import Network
from symrel.systems import System
from symrel.systems.connectivity import as_connectivity


class Wiring(NamedTuple):
    """A network of the system, and the event that each of its links and nodes works."""

    network: Network
    elements: Sequence[int]
    source: int


class Structure:
    """`top` is the decomposed event that the system works. A route names its network by a place in `wirings`."""

    def __init__(self, system: System, budget: StepBudget) -> None:
        self.system = system
        self.events = Events()
        self.wirings: list[Wiring] = []
        self._budget = budget
        self._solvers: list[NetworkSolver] = []
        components = [self.events.component(index) for index in range(len(system.components))]
        self.top = GateSolver(self.events, self._solvers, budget).solve(self._event(system, components))
        assert self.events.is_decomposed(self.top)

    def _event(self, system: System, inputs: Sequence[int]) -> int:
        """Make the event that a system works, where its components work in the events `inputs`."""
        events = self.events
        if system.dependent:
            inputs = [events.all_of(inputs[index] for index in needed) for needed in system.needs]
            system = system.structure
        if (solved := as_connectivity(system)) and system.network:
            # Several sources or targets are solved as one node, but the reader knows them as they were given.
            network, index = copy(solved.network), len(self.wirings)
            network.links = [*system.network.links, *network.links[len(system.network.links) :]]
            merged: dict[int, int] = {}
            for given, moved in zip(network.links, solved.network.links, strict=True):
                for node, new in ((given.tail, moved.tail), (given.head, moved.head)):
                    if node != new:
                        merged[new] = merged.get(new, 1 << new) | 1 << node
            self.wirings.append(Wiring(network, inputs, (system.sources or system.terminals)[0]))
            solver = MeshSolver(RouteReducer(events, index, self._budget))
            self._solvers.append(partial(solver.solve_network, solved.network, solved.terminals, merged))
            return events.network(index, inputs)
        if not system.gates:
            paths = system.minimal_sets(WORKS)
            self._budget.spend(len(paths) ** 2 // 8)
            return events.any_of(events.all_of(inputs[index] for index in members(path)) for path in paths)
        made: list[int] = []
        for gate in system.gates:
            operands = [made[operand] for operand in gate.operands]
            if gate.kind is Is.COMPONENT:
                event = inputs[gate.index]
            elif gate.kind is Is.BLOCK:
                event = self._event(system.blocks[gate.index], operands)
            else:
                event = events.rebuilt(gate, operands)
            is_section = gate.name and not (system is self.system.structure and gate is system.gates[-1])
            made.append(events.named(gate, event) if is_section else event)
        return made[-1]
