"""The events behind Birnbaum's and Fussell and Vesely's measures, as Boolean functions. No cut is ever listed."""

from collections.abc import Generator, Iterator, Sequence

from symrel import progress
from symrel.diagram import CERTAIN, Circuit
from symrel.diagram.bdd import FALSE, TRUE, Bdd, circuit_function, solve
from symrel.diagram.families import EMPTY, UNIT, Families
from symrel.expression import FAILS, WORKS
from symrel.limits import StepBudget
from symrel.model.numbers import Value


def restrictions(bdd: Bdd, function: int, component: int) -> list[int]:
    """The function when the component fails, and when it works."""
    level = bdd.order.index(component)
    return [bdd.restrict(function, level, FAILS), bdd.restrict(function, level, WORKS)]


def as_circuit(bdd: Bdd, function: int) -> Circuit:
    """A circuit with a level for just those components on which the function depends."""
    circuit = Circuit([2] * len(bdd.order))
    return circuit.close(circuit.add(*bdd.to_part(function)))


def cut_events(bdd: Bdd, function: int) -> list[int]:
    """For each component of a coherent function, the event that a minimal cut which contains it has failed."""
    families = Families(bdd)
    cuts = families.minimal(function, FAILS)
    any_failed = {EMPTY: FALSE, UNIT: TRUE}

    def some_cut(family: int) -> Generator[int, int, int]:
        level, without, having = families.nodes[family]
        others = yield without
        return bdd.node(level, bdd.either(others, (yield having)), others)

    def event(wanted: int) -> int:
        def some_cut_with_it(family: int) -> Generator[int, int, int]:
            level, without, having = families.nodes[family]
            if level > wanted:
                return FALSE
            if level == wanted:
                return bdd.node(level, solve(having, some_cut, any_failed, bdd.budget), FALSE)
            others = yield without
            return bdd.node(level, bdd.either(others, (yield having)), others)

        return solve(cuts, some_cut_with_it, {}, bdd.budget)

    events = [FALSE] * len(bdd.order)
    with progress.task("Following the minimal cuts", len(events)) as advance:
        for level, component in enumerate(bdd.order):
            events[component] = event(level)
            advance(1)
    return events


def cut_probabilities(
    circuit: Circuit, rows: Sequence[Sequence[Value]], budget: StepBudget
) -> tuple[Value, list[Value]]:
    """The unreliability, and the probability of each of `cut_events`.

    A minimal cut through a module is one of the module's own joined to one of the rest, and the two fail independently.
    So each module is solved alone, and series and parallel groups cost next to nothing.
    """
    units = dict(enumerate(rows))
    # For each unit: its module, and the probability that the others in one of its cuts of that module have failed.
    shares: dict[int, tuple[int, Value]] = {}
    for unit, inputs, module in modules_of(circuit):
        bdd, function = circuit_function(module, budget)
        rests = [restrictions(bdd, event, place)[FAILS] for place, event in enumerate(cut_events(bdd, function))]
        fails, works, *values = _probabilities(
            bdd, [bdd.negation(function), function, *rests], [units[inner] for inner in inputs]
        )
        units[unit] = (fails, works)
        shares.update((inner, (unit, value)) for inner, value in zip(inputs, values, strict=True))
    result = len(circuit.arities) - 1
    others: dict[int, Value] = {result: 1}
    for unit, (module_unit, share) in reversed(shares.items()):
        others[unit] = others[module_unit] * share
    return units[result][FAILS], [row[FAILS] * others.get(component, 0) for component, row in enumerate(rows)]


def modules_of(circuit: Circuit) -> Iterator[tuple[int, list[int], Circuit]]:
    """Each part that just fails or works, the nearest such units under it, and the circuit from those to it."""
    for unit in range(circuit.components, len(circuit.arities)):
        if circuit.arities[unit] != 2:
            continue
        inputs: list[int] = []
        parts = [unit]
        for part in parts:
            for inner in circuit.parts[part - circuit.components].inputs:
                if inner != CERTAIN:
                    (inputs if circuit.arities[inner] == 2 else parts).append(inner)
        module = Circuit([2] * len(inputs))
        places = {CERTAIN: CERTAIN} | {inner: place for place, inner in enumerate(inputs)}
        for part in sorted(parts):
            feeding, diagram = circuit.parts[part - circuit.components]
            places[part] = module.add([places[inner] for inner in feeding], diagram)
        yield unit, inputs, module


def _probabilities(bdd: Bdd, functions: list[int], rows: list[Sequence[Value]]) -> list[Value]:
    last_use = dict.fromkeys(functions, len(bdd.nodes))
    for node in range(max(functions), TRUE, -1):
        if node in last_use:
            for child in bdd.nodes[node][1:]:
                last_use.setdefault(child, node)
    values: dict[int, Value] = {FALSE: 0, TRUE: 1}
    for node in sorted(last_use.keys() - {FALSE, TRUE}):
        level, low, high = bdd.nodes[node]
        fails, works = rows[bdd.order[level]]
        values[node] = fails * values[low] + works * values[high]
        for child in (low, high):
            if last_use[child] == node:
                del values[child]  # Arrays and big fractions would fill the memory.
    return [values[function] for function in functions]
