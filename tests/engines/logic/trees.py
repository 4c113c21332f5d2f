"""Random gates with repeated events, negation and networks as blocks, and their truth tables by brute force."""

from fractions import Fraction
from itertools import product
from math import prod

import networkx as nx
from hypothesis import strategies as st

import symrel
from symrel.model.gates import Gate, Is

BRIDGE = nx.Graph([("s", "a"), ("a", "t"), ("s", "b"), ("b", "t"), ("a", "b")])
BLOCKS = [symrel.two_terminal(BRIDGE, "s", "t").circuit]


@st.composite
def gate_lists(draw, kinds=("and", "or", "and", "or", "atleast", "not", "xor", "block")):
    """The number of events, and the gates. Half the trees use each gate once if they can, which makes modules."""
    count = draw(st.integers(1, 8))
    gates = [Gate(Is.COMPONENT, index=event) for event in range(count)]
    rng, unused, thrifty = draw(st.randoms(use_true_random=True)), list(range(count)), draw(st.booleans())
    for _ in range(draw(st.integers(0, 9))):
        kind = rng.choice(kinds)
        size = {"not": 1, "block": 5}.get(kind) or rng.choice([0, 1, *[2, 2, 3, 4] * 6])
        operands = tuple(
            unused.pop(rng.randrange(len(unused)))
            if unused and rng.random() < (0.95 if thrifty else 0.5)
            else rng.randrange(len(gates))
            for _ in range(size)
        )
        needed = {"and": size, "or": 1, "atleast": rng.randint(0, size)}.get(kind)
        unused.append(len(gates))
        gates.append(Gate(Is(kind), operands, index=0) if needed is None else Gate(Is.AT_LEAST, operands, needed))
    return count, gates


def truth(gates, state):
    values = []
    for kind, operands, needed, index, *_ in gates:
        inputs = [values[each] for each in operands]
        if kind == "block":
            graph = nx.Graph(edge for edge, up in zip(BRIDGE.edges, inputs, strict=True) if up)
            values.append("s" in graph and "t" in graph and nx.has_path(graph, "s", "t"))
        elif kind == "component":
            values.append(state[index])
        else:
            values.append({"not": not any(inputs), "xor": sum(inputs) % 2, "at_least": sum(inputs) >= needed}[kind])
    return int(values[-1])


def truth_table(count, works):
    return {state: int(works(state)) for state in product((0, 1), repeat=count)}


def distinct_rows(count):
    """Each event has its own probability, so that no two can be mixed up unnoticed."""
    return [(Fraction(event + 1, 3 * event + 7), 1 - Fraction(event + 1, 3 * event + 7)) for event in range(count)]


def probability(table, rows):
    return sum(prod(row[up] for row, up in zip(rows, state, strict=True)) for state, works in table.items() if works)


def minimal_masks(table, outcome):
    masks = [
        sum(1 << place for place, each in enumerate(state) if each == outcome)
        for state, result in table.items()
        if result == outcome
    ]
    return {mask for mask in masks if not any(other != mask and other & mask == other for other in masks)}


def is_monotone(table):
    return all(
        result <= table[(*state[:place], 1, *state[place + 1 :])]
        for state, result in table.items()
        for place in range(len(state))
    )
