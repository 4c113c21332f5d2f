"""From the incidence matrix to the minimal cut matrix.

The paper's tree is a path from s to t, and it adds an odd number of rows. With any tree, a combination of rows parts a
terminal from s when it has an odd number of the rows on the tree's path to that terminal (directed: one more added than
subtracted). The other rows are free.

1. Split the incidence matrix at the tree, A = [A11 A12]. The fundamental cut matrix is A12⁻¹·A, modulo 2 if undirected.
2. Take every such combination of its rows. If directed, turn −1 into 0, and drop the rows that hold other numbers.
3. Drop every row that contains another. The rest are the minimal cuts.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from symrel.engines.blocks import other_end
from symrel.limits import StepBudget, require
from symrel.methods.cut_matrix.tree import Tree
from symrel.methods.sets import minimal_among
from symrel.model.network import Link

Matrix = NDArray[np.int8]

ADVICE = "The method 'sdp' finds the same cuts without the matrix, and 'auto' and 'frontier' reach much larger systems."


def _is_directed(links: Sequence[Link]) -> bool:
    return not all(link.both_ways for link in links)


def require_combinable(nodes: Sequence[int], links: Sequence[Link]) -> None:
    """Each row is left out, added, or if directed subtracted, so the combinations grow as 2^n or 3^n."""
    steps = (2 + _is_directed(links)) ** (len(nodes) - 1) * (2 + (len(nodes) + len(links)) // 12)
    require("steps", steps, f"The work of combining the {len(nodes) - 1:,} rows of the cut matrix", ADVICE)


class CutMatrices:
    """The paper's matrices. Their columns are the links outside the tree, and then the tree's own."""

    def __init__(self, tree: Tree, links: Sequence[Link], terminals: Sequence[int], budget: StepBudget) -> None:
        self.directed = directed = _is_directed(links)
        # Links are told apart as objects, since several may share a name.
        beyond = {id(link): node for node, link in tree.items() if link}
        twigs = [link for link in links if id(link) in beyond]
        self.columns = columns = [*(link for link in links if id(link) not in beyond), *twigs]

        # Step 1: the incidence matrix A = [A11 A12] has a row for each node but one.
        self.reference = terminals[-1]
        self.nodes = [node for node in tree if node != self.reference]
        entries = [[(link.tail == node) - (link.head == node) for link in columns] for node in self.nodes]
        self.incidence = np.array(entries, dtype=np.int8).reshape(len(self.nodes), len(columns))

        # Step 2: Q_s = A12^-1 A has a row for each link of the tree, which is negated if that points towards s.
        # Every pivot of a tree's incidence matrix is 1 or −1, so the inverse is exact.
        self.inverse = np.linalg.inv(self.incidence[:, len(columns) - len(twigs) :]).round().astype(np.int8)
        self.fundamental = self.inverse @ self.incidence
        self.negated = [row for row, link in enumerate(twigs) if directed and link.tail == beyond[id(link)]]
        self.fundamental[self.negated] *= -1

        # Step 3: each row of Q_a is an odd combination of the rows of Q_s, whose coefficients are kept too.
        on_paths = np.array([_on_path(tree, twigs, terminal) for terminal in terminals], dtype=np.int8)
        self.is_path = len(terminals) == 2 and bool(on_paths[-1].all())  # Whether the tree is a path from s to t.
        self.combinations = _odd_combinations(on_paths, directed)
        self.combined = (self.combinations.astype(np.float32) @ self.fundamental.astype(np.float32)).astype(np.int8)
        if not directed:
            for matrix in (self.incidence, self.inverse, self.fundamental, self.combined):
                matrix %= 2

        # Step 4: Q'_a has the kept rows of Q_a, as bit masks over the columns, and MCM has the minimal ones.
        # A link that crosses a cut backwards is no part of it, unless it goes both ways.
        self.kept = np.flatnonzero((np.abs(self.combined) <= 1).all(axis=1))
        rows, both_ways = self.combined[self.kept], np.array([link.both_ways for link in columns], bool)
        crossing = np.packbits((rows == 1) | ((rows == -1) & both_ways), axis=1, bitorder="little")
        self.cuts = [int.from_bytes(row, "little") for row in map(bytes, crossing)]
        least = set(minimal_among(sorted(self.cuts, key=int.bit_count), budget))
        self.minimal = [cut for cut in dict.fromkeys(self.cuts) if cut in least]


def _on_path(tree: Tree, twigs: Sequence[Link], node: int) -> list[bool]:
    """Which links of the tree lie between s and a node."""
    passed = set()
    while link := tree[node]:
        passed.add(id(link))
        node = other_end(link, node)
    return [id(link) in passed for link in twigs]


def _odd_combinations(on_paths: Matrix, directed: bool) -> Matrix:
    """Sort them as the paper does: by the number of rows, then by which rows, then with additions first."""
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
