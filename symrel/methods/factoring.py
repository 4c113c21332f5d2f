"""The factoring theorem, R = p·R(it works) + q·R(it fails), with series and parallel reductions.

After A. Satyanarayana and M. K. Chang, "Network reliability and the factoring theorem". A network is reduced as a
graph, and any other system as a Boolean function. A problem that comes up twice is solved once.
"""

from collections.abc import Callable, Generator, Hashable, Iterable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

from symrel.diagram.bdd import TRUE, solve
from symrel.document import Block, Paragraph, Table, Text
from symrel.engines.blocks import Edge, other_end
from symrel.expression import FAILS, ONE, WORKS, ZERO, Builder
from symrel.limits import StepBudget
from symrel.methods.derivation import Derivation, Members, Record
from symrel.methods.sets import outcome_of
from symrel.methods.structured.events import ALWAYS, NEVER
from symrel.methods.structured.meshes import Mesh, Reducer
from symrel.systems import System
from symrel.systems.connectivity import Connectivity, as_connectivity

_ADVICE = "The methods 'auto' and 'frontier' share more of their work, and reach much larger systems."
_STEPS_PER_EDGE = 3  # Beside those of the reductions.

# The expressions for the probabilities to fail and to work. Both are kept, so that neither is found by subtraction.
_Weights = tuple[int, int]
_FAILED, _WORKING = (ONE, ZERO), (ZERO, ONE)
# "series" or "parallel", and the components of the two groups as bit masks.
_Reduction = tuple[str, int, int]


class _Groups:
    """Components, and series and parallel groups of them, each known by its number. NEVER and ALWAYS come first."""

    def __init__(self, builder: Builder, count: int) -> None:
        self._builder = builder
        self.components = range(2, 2 + count)
        self.masks = [0, 0, *(1 << component for component in range(count))]
        self.weights = [_FAILED, _WORKING]
        self.weights += [(builder.input(index, FAILS), builder.input(index, WORKS)) for index in range(count)]
        self.reductions: list[_Reduction] = []  # Every one that was made, in order.
        # A group is known by its kind and the bit mask of its members, in whatever order they were joined.
        self._numbers: dict[tuple[str, int], int] = {}
        self._members: dict[tuple[str, int], int] = {}

    def choose(self, pivot: _Weights, if_fails: _Weights, if_works: _Weights) -> _Weights:
        """Apply the factoring theorem to both probabilities."""
        fails = self._builder.decision(pivot, (if_fails[FAILS], if_works[FAILS]))
        return fails, self._builder.decision(pivot, (if_fails[WORKS], if_works[WORKS]))

    def all_of(self, groups: Iterable[int]) -> int:
        return reduce(partial(self._join, "series"), groups)

    def any_of(self, groups: Iterable[int]) -> int:
        return reduce(partial(self._join, "parallel"), groups)

    def _join(self, kind: str, first: int, second: int) -> int:
        if ALWAYS in (first, second):
            return max(first, second) if kind == "series" else ALWAYS
        # The smaller goes first: its probabilities are used twice, and the order then does not depend on the caller.
        masks, weights = self.masks, self.weights
        if (masks[second].bit_count(), masks[second]) < (masks[first].bit_count(), masks[first]):
            first, second = second, first
        self.reductions.append((kind, masks[first], masks[second]))
        members = self._members.get((kind, first), 1 << first) | self._members.get((kind, second), 1 << second)
        number = self._numbers.setdefault((kind, members), len(masks))
        if number == len(masks):
            self._members[kind, number] = members
            cases = (_FAILED, weights[second]) if kind == "series" else (weights[second], _WORKING)
            weights.append(self.choose(weights[first], *cases))
            masks.append(masks[first] | masks[second])
        return number


class _Reduced(NamedTuple):
    """A problem after its reductions. Problems are hashable, and FAILS and WORKS are the two that are settled."""

    needed: Sequence[int]  # The groups that are in series with all the rest.
    pivot: int | None
    # With a pivot, the problems where it works and where it fails. Without, independent problems in series.
    smaller: Sequence[Hashable]


class _NetworkProblem(NamedTuple):
    """A mesh in the form by which equal problems are known. An edge's unit is its group."""

    edges: tuple[Edge, ...]
    terminals: tuple[int, ...]
    failing: tuple[tuple[int, int], ...]
    needed: tuple[int, ...] = ()  # The groups of terminals that can fail.


class _NetworkFactoring:
    """The pivot is always at the source.

    A working link from there can be contracted even in a directed network, where contracting any other would make
    routes that do not exist.
    """

    def __init__(self, system: Connectivity, groups: _Groups, budget: StepBudget) -> None:
        self._groups = groups
        self._reducer = Reducer(groups, budget)
        self._source = len(system.network.nodes)  # Its number in every problem, whatever was contracted into it.
        self.whole = self._problem(*self._reducer.mesh_of(system.network, system.terminals, groups.components, {}))

    def _problem(self, mesh: Mesh, needed: Sequence[int] = ()) -> Hashable:
        source, *targets = mesh.terminals
        if not targets and not needed:
            return WORKS
        edges = []
        for edge in mesh.edges:
            tail, head, both_ways, group = edge
            if tail == source or (head == source and both_ways):
                edges.append(Edge(self._source, other_end(edge, source), both_ways, group))
            elif head != source:
                edges.append(Edge(head, tail, True, group) if both_ways and head < tail else edge)
        self._reducer.budget.spend(_STEPS_PER_EDGE * len(edges))
        terminals = (self._source, *sorted(targets))
        return _NetworkProblem(tuple(sorted(edges)), terminals, tuple(sorted(mesh.failing.items())), tuple(needed))

    def split(self, problem: _NetworkProblem) -> _Reduced:
        mesh = Mesh(list(problem.edges), list(problem.terminals), dict(problem.failing), {})
        in_series = [*problem.needed, *self._reducer.reduce(mesh)]
        # In this order, the products of different problems share more of their factors.
        needed = [group for group in reversed(in_series) if isinstance(group, int) and group != ALWAYS]
        blocks = [block for block in in_series if isinstance(block, Mesh)]
        if NEVER in needed:
            return _Reduced((), None, (FAILS,))
        if len(blocks) != 1:
            return _Reduced(needed, None, list(map(self._problem, blocks)))
        pivot, if_works, if_fails = self._pivot(blocks[0])
        return _Reduced(needed, pivot, (self._problem(if_works), self._problem(if_fails)))

    def _pivot(self, mesh: Mesh) -> tuple[int, Mesh, Mesh]:
        """Choose the pivot's group, and find what is left if it works and if it fails."""
        source = mesh.terminals[0]

        def rank(edge: Edge) -> tuple[int, int, int]:
            """Removing the link to a node with few others soon allows a reduction."""
            head = other_end(edge, source)
            return -self._groups.masks[edge.unit].bit_count(), len(mesh.around[head]), head

        link = min(mesh.around[source], key=rank)
        head = other_end(link, source)
        if link.unit == ALWAYS:  # The reductions have left it because its head can fail.
            return mesh.failing[head], mesh.with_sure(head), mesh.without(mesh.around[head])
        rest = mesh.without([link])
        if head in mesh.failing:
            return link.unit, rest.adding([link._replace(unit=ALWAYS)]), rest
        return link.unit, rest.joining(source, head), rest


class _FunctionProblem(NamedTuple):
    node: int
    groups: tuple[tuple[int, int], ...]  # Each level that the function depends on, from the top, with its group.


class _FunctionFactoring:
    """The pivot is the top variable of the system's decision diagram, in which equal functions are one node.

    Two variables are in series just when the function is the same whichever of them fails, and in parallel just when it
    is the same whichever of them works.
    """

    def __init__(self, system: System, groups: _Groups, budget: StepBudget) -> None:
        self._groups = groups
        self._budget = budget
        self._bdd, root = system.function(budget)
        self.whole = self._problem(root, dict(enumerate(groups.components[index] for index in self._bdd.order)))

    def _problem(self, function: int, groups: dict[int, int]) -> Hashable:
        if function <= TRUE:
            return function
        seen = self._bdd.reachable(function)
        self._budget.spend(2 * len(seen))
        levels = sorted({self._bdd.nodes[node][0] for node in seen})
        return _FunctionProblem(function, tuple((level, groups[level]) for level in levels))

    def split(self, problem: _FunctionProblem) -> _Reduced:
        function, groups = problem.node, dict(problem.groups)
        before = 0
        while len(groups) != before:
            before = len(groups)
            for outcome, join in ((FAILS, self._groups.all_of), (WORKS, self._groups.any_of)):
                self._budget.spend(len(groups))
                alike: dict[int, list[int]] = {}
                for level in groups:
                    alike.setdefault(self._bdd.restrict(function, level, outcome), []).append(level)
                for kept, *others in alike.values():
                    for level in others:
                        groups[kept] = join((groups[kept], groups.pop(level)))
                        function = self._bdd.restrict(function, level, 1 - outcome)
        level, low, high = self._bdd.nodes[function]
        return _Reduced((), groups[level], (self._problem(high, groups), self._problem(low, groups)))


class _Solved(NamedTuple):
    """A problem as the working shows it, with components as bit masks."""

    reductions: Sequence[_Reduction]
    needed: int
    pivot: int | None
    parts: list[int]  # The numbers of its smaller problems. Problems 0 and 1 are failure and success.


def derive(system: System, quantity: str) -> Derivation:
    budget = StepBudget("Factoring", _ADVICE)
    builder = Builder()
    groups = _Groups(builder, len(system.components))
    network = as_connectivity(system)
    rules = _NetworkFactoring(network, groups, budget) if network else _FunctionFactoring(system, groups, budget)
    split: Callable[[Any], _Reduced] = rules.split  # It is given only the problems that it made.
    solved: list[_Solved] = []
    values = [_FAILED, _WORKING]

    def factor(problem: Hashable) -> Generator[Hashable, int, int]:
        groups.reductions = []
        needed, pivot, smaller = split(problem)
        number = len(values)
        mask = sum(groups.masks[group] for group in needed)
        solved.append(_Solved(groups.reductions, mask, pivot and groups.masks[pivot], parts := []))
        values.append(_WORKING)
        for part in smaller:
            parts.append((yield part))
        in_series = [groups.weights[group] for group in needed]
        if pivot:
            in_series.append(groups.choose(groups.weights[pivot], values[parts[1]], values[parts[0]]))
        else:
            in_series += [values[part] for part in parts]
        for weights in reversed(in_series):
            values[number] = groups.choose(weights, _FAILED, values[number])
        return number

    settled: dict[Hashable, int] = {FAILS: FAILS, WORKS: WORKS}
    root = solve(rules.whole, factor, settled, budget)
    expression = builder.finish(values[root][outcome_of(quantity)], sort_factors=True)
    return Derivation(expression, working=partial(_record, system, solved))


def _name(problem: int) -> int | str:
    return ("failure", "success")[problem] if problem < 2 else problem - 1


def _row(item: tuple[int, _Solved]) -> Sequence[Text]:
    number, (reductions, needed, pivot, parts) = item
    done: list[Text] = []
    for kind, first, second in reductions:
        done += ["; ", Members(first), " and ", Members(second), f" in {kind}"]
    if needed:
        done += ["; ", Members(needed), " must work"]
    if pivot is None:
        rest = " and ".join(str(_name(part)) for part in parts) or "success"
        return number, tuple(done[1:]), "none", rest, ""
    return number, tuple(done[1:]), Members(pivot), *map(_name, parts)


def _record(system: System, solved: Sequence[_Solved]) -> Record:
    blocks: list[Block] = [
        Paragraph(
            "Each problem is reduced first: parts in series or in parallel become one, named by its components. What "
            "remains is split on a pivot, into the problem where the pivot works and that where it fails."
        ),
        Table("Problems", ("no.", "reductions", "pivot", "then", "if it fails"), list(enumerate(solved, 1)), _row),
    ]
    problems = [
        {
            "reductions": [
                [kind, system.names.of(first), system.names.of(second)] for kind, first, second in reductions
            ],
            "needed": system.names.of(needed),
            "pivot": None if pivot is None else system.names.of(pivot),
            "parts": list(map(_name, parts)),
        }
        for reductions, needed, pivot, parts in solved
    ]
    return Record(blocks, {"problems": problems, "pivots": [row["pivot"] for row in problems if row["pivot"]]})
