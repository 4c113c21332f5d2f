"""The order in which a flow's pipes and nodes are decided, and what each does to the table of cuts."""

from typing import NamedTuple

from symrel.engines.blocks import directions
from symrel.engines.flow.capacities import Carrier
from symrel.engines.flow.pipes import Pipe, Pipework
from symrel.engines.frontier.ordering import order_links

SOURCE_SIDE = 0
TARGET_SIDE = 1
CUT_THROUGH = 2

# One more frontier node multiplies the states by about this much.
_GROWTH = 8.0


class Move(NamedTuple):
    """Entering nodes take the first axes of the table, and an entering switch takes the last flag."""

    unit: int
    amounts: tuple[int, ...]
    entering: int
    sides: tuple[int, ...]  # The length of each axis.
    paying: tuple[tuple[tuple[int, int], ...], ...]  # The cuts that it is in, each as (axis, side) pairs.
    leaving: tuple[int, ...]
    still: tuple[tuple[int, int], ...]  # For each axis that stays, what later pipes can bring in and take out.
    flags: int  # How many there are before it.
    guards: tuple[int, ...]  # The flags that must be on for it to carry anything.
    kept_flags: tuple[int, ...]
    is_switch: bool


def plan_moves(pipework: Pipework, most: int) -> list[Move]:
    """A node that can limit the flow is decided just before its first pipe."""
    terminals = [pipework.source, pipework.target]
    pipes = [pipework.pipes[place] for place in order_links([pipe[:2] for pipe in pipework.pipes], terminals, _GROWTH)]
    last = {node: place for place, pipe in enumerate(pipes) for node in pipe[:2]}
    frontier = _Frontier(pipework, most)
    moves = []
    for place, pipe in enumerate(pipes):
        inner = [node for node in pipe[:2] if node not in terminals]
        for node in inner:
            if node in pipework.nodes and node not in frontier.nodes:
                cuts = [] if node in pipework.switches else [{node: CUT_THROUGH}]
                moves.append(frontier.move(pipework.nodes[node], [node], cuts, []))
        frontier.count(pipe, -1)
        cuts = [{tail: SOURCE_SIDE, head: TARGET_SIDE} for tail, head in directions(pipe)]
        moves.append(frontier.move(pipe.carrier, inner, cuts, [node for node in inner if last[node] == place]))
    return moves


class _Frontier:
    def __init__(self, pipework: Pipework, most: int) -> None:
        self._pipework, self._most = pipework, most
        self.nodes: list[int] = []
        self._flagged: list[int] = []
        self._still = {node: [0, 0] for pipe in pipework.pipes for node in pipe[:2]}
        for pipe in pipework.pipes:
            self.count(pipe, 1)

    def count(self, pipe: Pipe, sign: int) -> None:
        for tail, head in directions(pipe):
            self._still[head][0] += sign * pipe.carrier.amounts[-1]
            self._still[tail][1] += sign * pipe.carrier.amounts[-1]

    def move(self, carrier: Carrier, touched: list[int], cuts: list[dict[int, int]], leaving: list[int]) -> Move:
        """The source and the target have no axis, and a cut that names them is right about their sides."""
        limiting, switches, flagged = self._pipework.nodes, self._pipework.switches, self._flagged
        entering = [node for node in touched if node not in self.nodes]
        switching = [node for node in entering if node in switches]
        axes = {node: axis for axis, node in enumerate(entering + self.nodes)}
        self.nodes = [node for node in axes if node not in leaving]
        self._flagged = [node for node in flagged if node not in leaving] + switching
        return Move(
            unit=carrier.unit,
            amounts=carrier.amounts,
            entering=len(entering),
            sides=tuple(3 if node in limiting and node not in switches else 2 for node in axes),
            paying=tuple(tuple((axes[node], side) for node, side in cut.items() if node in axes) for cut in cuts),
            leaving=tuple(sorted(axes[node] for node in leaving)),
            still=tuple(
                (min(inflow, self._most), min(outflow, self._most))
                for inflow, outflow in map(self._still.__getitem__, self.nodes)
            ),
            flags=len(flagged),
            guards=tuple(place for place, node in enumerate(flagged) if node in touched),
            kept_flags=tuple(place for place, node in enumerate(flagged) if node not in leaving),
            is_switch=bool(switching),
        )
