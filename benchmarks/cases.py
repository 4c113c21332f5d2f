"""The networks of the comparison with peers. Links stand in their natural order: row by row, or as in the file."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

Links = list[tuple[int, int]]


class Case(NamedTuple):
    name: str
    links: Links
    terminals: tuple[int, int] | None  # None for all nodes.


def grid(rows: int, columns: int) -> Links:
    nodes = rows * columns
    right = [(node, node + 1) for node in range(nodes) if (node + 1) % columns]
    return sorted(right + [(node, node + columns) for node in range(nodes - columns)])


def _from_topohub(key: str) -> tuple[Links, tuple[int, int]]:
    """The terminals are the first two nodes that are as many links apart as any."""
    # A peer's process imports this module too, and these would count in its memory.
    import networkx as nx
    import topohub

    links = [(link["source"], link["target"]) for link in topohub.get(key)["edges"]]
    distances = dict(nx.all_pairs_shortest_path_length(nx.Graph(links)))
    return links, max(combinations(sorted(distances), 2), key=lambda pair: distances[pair[0]][pair[1]])


def cases() -> Iterator[Case]:
    networks = {f"grid {size}x{size}": (grid(size, size), (0, size * size - 1)) for size in range(6, 14)}
    networks |= {f"K{size}": (list(combinations(range(size), 2)), (0, size - 1)) for size in (10, 11, 12)}
    networks |= {f"ladder {rungs}": (grid(rungs, 2), (0, 2 * rungs - 1)) for rungs in (100, 1000, 10_000)}
    networks |= {name: _from_topohub(f"sndlib/{name}") for name in ("germany50", "ta2", "giul39", "india35")}
    networks |= {f"gabriel {size}": _from_topohub(f"gabriel/{size}/0") for size in (100, 125, 150, 175, 200)}
    for name, (links, terminals) in networks.items():
        yield Case(f"{name}, two", links, terminals)
        yield Case(f"{name}, all", links, None)


def polynomial_cases() -> list[Case]:
    grids = [Case(f"polynomial, grid {size}x{size}, two", grid(size, size), (0, size**2 - 1)) for size in (8, 10)]
    return [*grids, Case("polynomial, gabriel 100, all", _from_topohub("gabriel/100/0")[0], None)]
