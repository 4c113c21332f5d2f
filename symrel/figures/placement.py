"""Where nodes stand in a drawing. A point is a complex number, in centimetres once it has been fitted to the page.

Only arithmetic and square roots are used, and seeded starts, so that every machine draws the same picture.
"""

import math
import random
from collections.abc import Sequence
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from symrel.model.network import Network
from symrel.model.settings import Attributes

Points = NDArray[np.complex128]
Lengths = NDArray[np.float64]

# Past this many nodes, each keeps its distance only from its neighbours and from a few landmarks.
_MOST_PAIRED = 150
_LANDMARKS = 80
_SHORTEST_ROW = 8
_MOST_RESTARTED = 60


def coordinates(network: Network) -> dict[int, complex]:
    """The `pos` of each node that has a usable one."""
    return {node: point for node, data in enumerate(network.node_attributes) if (point := _point(data)) is not None}


def given_positions(network: Network) -> Points | None:
    """The `pos` attributes, if at least half the nodes have one. The others go among their neighbours."""
    known = coordinates(network)
    if 2 * len(known) < len(network.nodes) or len(set(known.values())) < 2:
        return None
    points = np.array(list(known.values()))
    if (
        len(points) > 10
        and abs(points.real).max() <= 180
        and 15 < abs(points.imag.mean()) < 75
        and (points.imag % 1).any()
    ):
        # They look like degrees, of which those of longitude are shorter away from the equator.
        shrink = round(math.cos(math.radians(points.imag.mean())), 2)
        points = points.real * shrink + 1j * points.imag
        known = dict(zip(known, points.tolist(), strict=True))
    size = max(np.ptp(points.real), np.ptp(points.imag))
    corner = complex(points.real.min(), points.imag.min())
    placed = {node: (point - corner) / size for node, point in known.items()}
    graph = _simple_graph(network)
    layers = nx.bfs_layers(graph, list(known))
    for node in [*(node for layer in layers for node in sorted(layer)), *graph]:
        if node not in placed:
            around = [placed[other] for other in graph[node] if other in placed]
            placed[node] = sum(around) / max(len(around), 1) + 0.04 * _direction(node) * (len(around) < 2)
    return np.array([placed[node] for node in graph])


def _point(attributes: Attributes) -> complex | None:
    try:
        x, y = map(float, attributes["pos"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    return complex(x, y) if abs(x) + abs(y) < 1e150 and not isinstance(attributes["pos"], str) else None


def _direction(number: int) -> complex:
    """A unit step that differs from one number to the next."""
    step = complex((number * 7 % 11) - 5.5, (number * 5 % 13) - 6.5)
    return step / abs(step)


def _simple_graph(network: Network) -> "nx.Graph[int]":
    graph: nx.Graph[int] = nx.empty_graph(len(network.nodes))
    graph.add_edges_from((link.tail, link.head) for link in network.links if link.tail != link.head)
    return graph


def laid_out(network: Network, ends: Sequence[int]) -> Points:
    """Positions whose distances are close to those in the graph, with a link about 1 long and two `ends` level.

    After E. R. Gansner, Y. Koren and S. North, "Graph drawing by stress majorization".
    """
    count = len(network.nodes)
    if count < 2:
        return np.zeros(count, dtype=np.complex128)
    graph = _simple_graph(network)
    if max(degree for _, degree in graph.degree) <= 2 and nx.is_tree(graph):
        return _in_rows(graph, ends)
    if count > _MOST_PAIRED:
        return _levelled(_by_landmarks(graph), ends)
    distances = np.zeros((count, count))
    for node, lengths in nx.all_pairs_shortest_path_length(graph):
        distances[node, list(lengths)] = list(lengths.values())
    distances[distances == 0] = distances.max() + 1  # Separate pieces stand just apart.

    rng = random.Random(0)
    starts = [_from_far_nodes(distances * (1 - np.eye(count)), range(count))]
    if count <= _MOST_RESTARTED:
        starts += [np.array([complex(rng.random(), rng.random()) for _ in range(count)]) for _ in range(12)]
    results = _relaxed(np.array(starts), distances)
    edges = list(graph.edges) if len(results) > 1 and len(graph.edges) <= 3 * _MOST_RESTARTED else []
    points, _ = min(results, key=lambda result: (_crossings(result[0], edges), round(result[1], 2)))
    return _levelled(points, ends)


def _in_rows(chain: "nx.Graph[int]", ends: Sequence[int]) -> Points:
    """A chain runs straight, and turns back when it has filled a row."""
    first = next(node for node in [*ends, *chain] if chain.degree[node] == 1)
    across = max(_SHORTEST_ROW, math.isqrt(2 * len(chain)))
    points = np.zeros(len(chain), dtype=np.complex128)
    for node, steps in nx.single_source_shortest_path_length(chain, first).items():
        row, column = divmod(steps, across)
        points[node] = complex(across - 1 - column if row % 2 else column, -0.8 * row)
    return points


def _from_far_nodes(hops: Lengths, landmarks: Sequence[int]) -> Points:
    """A first guess, from three landmarks that are far apart. `hops` has a row of distances for each landmark."""
    left = hops[hops[0, landmarks].argmax()]
    right = hops[left[landmarks].argmax()]
    top = hops[np.minimum(left, right)[landmarks].argmax()]
    apart = 0.1 * np.array([_direction(node) * (1 + node / len(top)) for node in range(len(top))])
    return np.asarray((left - right) / 2 - 1j * top + apart)


def _by_landmarks(graph: "nx.Graph[int]") -> Points:
    """After M. Ortmann, M. Klimenta and U. Brandes, "A sparse stress model"."""
    count = len(graph)
    joined = graph.copy()
    joined.add_edges_from(pairwise(min(piece) for piece in nx.connected_components(graph)))
    landmarks, rows, nearest = [], [], np.full(count, np.inf)
    for _ in range(_LANDMARKS):
        landmarks.append(int(nearest.argmax()))
        lengths = nx.single_source_shortest_path_length(joined, landmarks[-1])
        rows.append([lengths[node] for node in range(count)])
        nearest = np.minimum(nearest, rows[-1])
    hops = np.array(rows, dtype=float)
    # A landmark pulls for all the nodes that are nearest to it.
    weights = (hops > 0) * np.bincount(hops.argmin(axis=0))[:, None] / np.maximum(hops, 1) ** 2 / 2
    tails, heads = np.array(joined.to_directed().edges).T
    totals = weights.sum(axis=0) + np.bincount(tails)
    points = _from_far_nodes(hops, landmarks)
    for _ in range(80):
        offsets, links = points - points[landmarks, None], points[tails] - points[heads]
        pulls = (offsets * (weights * (hops / np.maximum(_lengths(offsets), 1e-9) - 1))).sum(axis=0)
        np.add.at(pulls, tails, links * (1 / np.maximum(_lengths(links), 1e-9) - 1))
        points = points + pulls / totals
    return points


def _lengths(offsets: Points) -> Lengths:
    return np.asarray(np.sqrt(offsets.real**2 + offsets.imag**2))


def _relaxed(points: Points, distances: Lengths) -> list[tuple[Points, float]]:
    """Each row of points, moved towards the least stress, and that stress."""
    weights = (1 - np.eye(len(distances))) / distances**2
    for _ in range(max(50, min(400, 8000 // len(distances)))):
        offsets = points[:, :, None] - points[:, None]
        lengths = np.maximum(_lengths(offsets), 1e-9)
        points = points + 0.9 * (offsets * (weights * (distances / lengths - 1))).sum(axis=2) / weights.sum(axis=1)
    return list(zip(points, (weights * (lengths - distances) ** 2).sum(axis=(1, 2)).tolist(), strict=True))


def _crossings(points: Points, edges: list[tuple[int, int]]) -> int:
    at = points.tolist()

    def separates(line: tuple[int, int], other: tuple[int, int]) -> bool:
        along = (at[line[1]] - at[line[0]]).conjugate()
        return bool((along * (at[other[0]] - at[line[0]])).imag * (along * (at[other[1]] - at[line[0]])).imag < -1e-9)

    return sum(separates(one, other) and separates(other, one) for one, other in combinations(edges, 2))


def _levelled(points: Points, ends: Sequence[int]) -> Points:
    """Turned to run from the first end to the second, or along its longest axis, with the earlier nodes above."""
    points = points - points.mean()
    axis = complex(np.sqrt((points**2).sum()))
    if len(ends) == 2 and _lengths(points[ends[1]] - points[ends[0]]) > 0.5 * _lengths(points).max():
        axis = complex(points[ends[1]] - points[ends[0]])
    if abs(axis) > 1e-3:
        points = points * (axis.conjugate() / abs(axis))
    if ends and points[ends[0]].real > 0:
        points = -points
    first_aside = next((height for height in points.imag if abs(height) > 0.2), 0)
    return np.asarray(points.conjugate() if first_aside < 0 else points)


def fitted(points: Points, width: float, height: float, stretch: float = 1, link: float = math.inf) -> Points:
    """Scaled into a box. It may be stretched sideways by so much, and a step of 1 becomes at most `link` long."""
    across, up = (max(float(np.ptp(axis)), 1e-9) for axis in (points.real, points.imag))
    x_scale = min(width / across, link)
    y_scale = min(height / up, 0.8 * link, x_scale)
    x_scale = min(x_scale, y_scale * stretch)
    return np.asarray((points.real - points.real.min()) * x_scale + 1j * (points.imag - points.imag.min()) * y_scale)


def least_distance(points: Points) -> float:
    return float(_lengths(points[:, None] - points)[~np.eye(len(points), dtype=bool)].min(initial=math.inf))


def spread(points: Points, gap: float, size: complex) -> Points:
    """Nodes that are nearer than `gap`, pushed apart within a box round them."""
    if least_distance(points) >= gap:
        return points
    points = points + 1e-3 * np.array([_direction(node) * (1 + node / len(points)) for node in range(len(points))])
    points -= complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
    x, y = size.real / 2, size.imag / 2
    for _ in range(100):
        offsets = points[:, None] - points
        lengths = np.maximum(_lengths(offsets), 1e-9)
        points = points + 0.3 * (offsets * (np.maximum(gap - lengths, 0) / lengths)).sum(axis=1)
        points = points.real.clip(-x, x) + 1j * points.imag.clip(-y, y)
    return np.asarray(points)
