"""From the incidence matrix to the minimal cut matrix.

The paper's tree is a path from s to t, and it adds an odd number of rows. With any tree, a combination of rows parts a
terminal from s when it has an odd number of the rows on the tree's path to that terminal (directed: one more added than
subtracted). The other rows are free.

1. Split the incidence matrix at the tree, A = [A11 A12]. The fundamental cut matrix is A12⁻¹·A, modulo 2 if undirected.
2. Take every such combination of its rows. If directed, turn −1 into 0, and drop the rows that hold other numbers.
3. Drop every row that contains another. The rest are the minimal cuts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symrel.engines.blocks import other_end
from symrel.limits import StepBudget, require
from symrel.methods.cut_matrix.tree import Tree
from symrel.methods.sets import minimal_among
from symrel.model.network import Link

Matrix = NDArray[np.int8]

ADVICE = "The method 'sdp' finds the same cuts without the matrix, and 'auto' and 'frontier' reach much larger systems."


class Stages(NamedTuple):
    directed: bool
    nodes: list[int]  # The rows of `incidence`: all nodes but `reference`.
    reference: int
    columns: list[Link]  # The links outside the tree, and then the tree's, which are also the rows of `fundamental`.
    is_path: bool  # Whether the tree is a path from s to t.
    incidence: Matrix  # A = [A11 A12]
    inverse: Matrix  # Of A12.
    negated: list[int]  # The rows whose tree links point towards s.
    fundamental: Matrix  # Q_s, with those rows negated.
    combinations: Matrix  # For each row of `combined`, the coefficients of the rows of `fundamental`.
    combined: Matrix  # Q_a
    kept: NDArray[np.intp]  # The rows of `combined` that are in Q'_a.
    cuts: list[int]  # Q'_a, or Q_a if undirected, as bit masks over the columns.
    minimal: list[int]  # MCM, likewise.


def _is_directed(links: Sequence[Link]) -> bool:
    return not all(link.both_ways for link in links)


def require_combinable(nodes: Sequence[int], links: Sequence[Link]) -> None:
    """Each row is left out, added, or if directed subtracted, so the combinations grow as 2^n or 3^n."""
    steps = (2 + _is_directed(links)) ** (len(nodes) - 1) * (2 + (len(nodes) + len(links)) // 12)
    require("steps", steps, f"The work of combining the {len(nodes) - 1:,} rows of the cut matrix", ADVICE)


def transform(tree: Tree, links: Sequence[Link], terminals: Sequence[int], budget: StepBudget) -> Stages:
    directed = _is_directed(links)
    # Links are told apart as objects, since several may share a name.
    beyond = {id(link): node for node, link in tree.items() if link}
    twigs = [link for link in links if id(link) in beyond]
    columns = [*(link for link in links if id(link) not in beyond), *twigs]

    # Step 1: the incidence matrix, without the row of one node.
    reference = terminals[-1]
    nodes = [node for node in tree if node != reference]
    entries = [[(link.tail == node) - (link.head == node) for link in columns] for node in nodes]
    incidence = np.array(entries, dtype=np.int8).reshape(len(nodes), len(columns))

    # Step 2: Q_s = A12^-1 A, with each row counted from the side of s.
    inverse = _inverse(incidence[:, len(columns) - len(twigs) :])
    fundamental = inverse @ incidence
    negated = [row for row, link in enumerate(twigs) if directed and link.tail == beyond[id(link)]]
    fundamental[negated] *= -1

    # Step 3: the odd additions, or additions and subtractions.
    on_paths = np.array([_on_path(tree, twigs, terminal) for terminal in terminals], dtype=np.int8)
    combinations = _odd_combinations(on_paths, directed)
    combined = (combinations.astype(np.float32) @ fundamental.astype(np.float32)).astype(np.int8)
    if not directed:
        incidence, inverse, fundamental, combined = incidence % 2, inverse % 2, fundamental % 2, combined % 2

    # Step 4: a link that crosses a cut backwards is no part of it, unless it goes both ways.
    kept = np.flatnonzero((np.abs(combined) <= 1).all(axis=1))
    crossing = (combined[kept] == 1) | ((combined[kept] == -1) & np.array([link.both_ways for link in columns], bool))
    cuts = [int.from_bytes(row, "little") for row in map(bytes, np.packbits(crossing, axis=1, bitorder="little"))]
    least = set(minimal_among(sorted(cuts, key=int.bit_count), budget))
    minimal = [cut for cut in dict.fromkeys(cuts) if cut in least]

    is_path = len(terminals) == 2 and bool(on_paths[-1].all())
    return Stages(
        *(directed, nodes, reference, columns, is_path, incidence, inverse, negated, fundamental),
        *(combinations, combined, kept, cuts, minimal),
    )


def _inverse(square: Matrix) -> Matrix:
    """By Gauss and Jordan. Every pivot of a tree's incidence matrix is 1 or −1, so nothing is divided."""
    size = len(square)
    rows = np.hstack((square, np.eye(size, dtype=np.int8)))
    for column in range(size):
        pivot = column + int(np.flatnonzero(rows[column:, column])[0])
        rows[[column, pivot]] = rows[[pivot, column]]
        rows[column] *= rows[column, column]
        others = np.arange(size) != column
        rows[others] -= np.outer(rows[others, column], rows[column])
    return rows[:, size:]


def _on_path(tree: Tree, twigs: Sequence[Link], node: int) -> list[bool]:
    """Which links of the tree lie between s and a node."""
    passed = set()
    while link := tree[node]:
        passed.add(id(link))
        node = other_end(link, node)
    return [id(link) in passed for link in twigs]


def _odd_combinations(on_paths: Matrix, directed: bool) -> Matrix:
    """In the paper's order: by the number of rows, then by which rows, then with additions before subtractions."""
    rows = on_paths.shape[1]
    if not rows:
        return np.zeros((0, 0), dtype=np.int8)
    base = 2 + directed
    every = np.indices((base,) * rows, dtype=np.int8).reshape(rows, -1).T - np.int8(directed)
    parts = np.zeros(len(every), dtype=bool)
    for on_path in on_paths.astype(bool):
        total = every[:, on_path].sum(axis=1, dtype=np.int8)
        parts |= (total if directed else total % 2) == 1
    chosen = every[parts]
    used = chosen != 0
    places = 1 << np.arange(rows)[::-1]
    ordered: Matrix = chosen[np.lexsort(((chosen < 0) @ places, -(used @ places), used.sum(axis=1)))]
    return ordered
