"""The flow that keeps to given routes: its value in one state, and its diagram.

No table of cuts gives this flow, since routes that cross cannot swap their tails. A state of the diagram is the linear
program that is left. It is decided when its best and its worst case agree.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import ceil

import numpy as np

from symrel import progress
from symrel.diagram import CERTAIN, Circuit, Diagram, Level
from symrel.engines.flow.capacities import Capacities, Carrier
from symrel.engines.flow.programs import LinearProgram, most_carried, tidied
from symrel.engines.flow.routes import Route
from symrel.engines.frontier.ordering import LinkOrders
from symrel.limits import StepBudget
from symrel.model.components import members
from symrel.model.network import Network

_ADVICE = "`symrel bounds` (symrel.bounds) needs no diagram."
_members = lru_cache(maxsize=1 << 14)(members)


class RoutedFlow:
    def __init__(self, network: Network, capacities: Capacities, routes: Sequence[Route]) -> None:
        used = sorted({link for route in routes for link in route.links})
        ends = [(network.links[link].tail, network.links[link].head) for link in used]
        terminals = [routes[0].nodes[0], routes[0].nodes[-1]] if routes else []
        carriers: dict[tuple[str, int], Carrier] = {}
        for place in LinkOrders(ends, terminals, start=terminals[0]).best() if routes else ():
            carriers.update(
                (("node", node), capacities.nodes[node]) for node in ends[place] if node in capacities.nodes
            )
            carriers["link", used[place]] = capacities.links[used[place]]
        bits = {key: 1 << place for place, key in enumerate(carriers)}
        self._carriers = list(carriers.values())
        self._masks = [
            sum(bits["link", link] for link in route.links) + sum(bits.get(("node", node), 0) for node in route.nodes)
            for route in routes
        ]

    def maximum(self, outcomes: Sequence[int], enough: int | Fraction) -> Fraction:
        """The most that the routes carry in one state, in grains, or `enough` if that is less."""
        amounts = [carrier.amount(outcomes) for carrier in self._carriers]
        budget = StepBudget("Splitting the flow among the routes", "List fewer routes.")
        return self._solve([(mask, ceil(enough)) for mask in self._masks], amounts, enough, budget)

    def _solve(
        self, routes: Sequence[tuple[int, int]], amounts: Sequence[int], enough: int | Fraction, budget: StepBudget
    ) -> Fraction:
        """Filling the routes one by one, shortest first, mostly settles it without the simplex method."""
        dead = sum(1 << place for place, amount in enumerate(amounts) if not amount)
        alive = sorted((route for route in routes if not route[0] & dead), key=lambda route: route[0].bit_count())
        users: dict[int, int] = {}
        loads: dict[int, int] = {}
        limits: dict[int, int] = {}
        left, greedy, apart = list(amounts), 0, 0
        for number, (mask, bound) in enumerate(alive):
            places = _members(mask)
            budget.spend(1 + len(places))
            narrowest = min([bound + 1, *[amounts[place] for place in places]])
            if bound < narrowest:
                limits[1 << number] = bound
            bound = min(bound, narrowest)
            apart += bound
            sent = min([bound, *[left[place] for place in places]])
            greedy += sent
            if greedy >= enough:
                return Fraction(enough)
            for place in places:
                left[place] -= sent
                users[place] = users.get(place, 0) | 1 << number
                loads[place] = loads.get(place, 0) + bound
        if greedy == apart:
            return Fraction(greedy)
        for place, group in users.items():
            if loads[place] >= amounts[place]:
                limits[group] = min(amounts[place], limits.get(group, amounts[place]))
        return most_carried(list(limits.items()), len(alive), enough, budget)

    def add_diagram(self, circuit: Circuit, most: Fraction, threshold: bool) -> tuple[int, list[Fraction]]:
        """The unit whose outcomes are the flows up to `most`, and those flows.

        The routes must carry `most` at their best. With `threshold`, any lesser flow counts as 0.
        """
        budget = StepBudget("The diagram of the routes", _ADVICE)
        top = ceil(most)
        carriers = [carrier.capped(top) for carrier in self._carriers]
        worst, best = ([carrier.amounts[end] for carrier in carriers] for end in (0, -1))

        def flow(program: LinearProgram, pending: list[int]) -> Fraction:
            amounts = pending.copy()
            for place, amount in program.shared:
                amounts[place] = amount
            value = self._solve(program.routes, amounts, most, budget)
            return Fraction(0) if threshold and value < most else value

        fixed = [(place, best[place]) for place, carrier in enumerate(carriers) if carrier.unit == CERTAIN]
        narrowest = cache(lambda mask: min([top, *map(best.__getitem__, _members(mask))]))
        root = tidied([(mask, narrowest(mask)) for mask in self._masks], fixed, narrowest, budget)
        undecided = [place for place, carrier in enumerate(carriers) if carrier.unit != CERTAIN]
        if not undecided:
            return circuit.add_constant(1), [Fraction(0), most]

        # Arcs to the next level count up from 0, and those to flows count down from -1, until all flows are known.
        flows = {Fraction(0): -1, most: -2}
        arcs: list[Level] = []
        programs = [(root, most)]  # Each with its flow at best.
        with progress.task("Building the diagram", len(undecided)) as advance:
            for place in undecided:
                following: list[tuple[LinearProgram, Fraction]] = []
                numbers: dict[LinearProgram, int] = {}
                level = np.empty((len(carriers[place].amounts), len(programs)), dtype=np.int32)
                for node, (program, hope) in enumerate(programs):
                    matters = any(mask >> place & 1 for mask, _ in program.routes)
                    for outcome, amount in enumerate(carriers[place].amounts):
                        shared = [*program.shared, (place, amount)]
                        child = tidied(program.routes, shared, narrowest, budget) if matters else program
                        if child not in numbers:
                            highest = flow(child, best) if matters and amount < best[place] else hope
                            if not highest or highest == flow(child, worst):
                                numbers[child] = flows.setdefault(highest, ~len(flows))
                            else:
                                numbers[child] = len(following)
                                following.append((child, highest))
                        level[outcome, node] = numbers[child]
                budget.spend(level.size)
                arcs.append(level)
                programs = following
                advance(1)
        ranks = {flow: rank for rank, flow in enumerate(sorted(flows))}
        sinks = np.array([ranks[flow] for flow in flows], dtype=np.int32)
        levels: list[Level] = [
            np.where(level < 0, sinks.take(~level, mode="clip"), level + len(flows)) for level in arcs
        ]
        return circuit.add([carriers[place].unit for place in undecided], Diagram(len(flows), levels)), list(ranks)
