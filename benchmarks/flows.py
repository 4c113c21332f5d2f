"""The exact flow beside the paper's bounds, a million most probable states, and bounds on large networks.

Run `python -m benchmarks.flows`. Times are of the processor, and the peak memory is that of the process so far.
"""

import random
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import TypeVar

import networkx as nx

import symrel

T = TypeVar("T")

MILLION = 10**6
LEVELS = {0: 0.1, 1: 0.2, 2: 0.7}


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def peak_mebibytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def flow_grid(size: int) -> symrel.System:
    graph = nx.grid_2d_graph(size, size)
    graph.add_edges_from(graph.edges, states=LEVELS)
    return symrel.flow(graph, (0, 0), (size - 1, size - 1))


def papers_bounds(system: symrel.System, seconds: float) -> str:
    """Where the most probable states have got to after so long."""
    start = time.process_time()
    for count, state in enumerate(symrel.most_probable_states(system), 1):
        if count % 100 == 0 and state.lower >= 0 and time.process_time() - start >= seconds:
            return f"{state.lower:.4f} <= E <= {state.upper:.4f} from {count:,} states"
    return "exact"


def exact_flow() -> None:
    distribution, seconds = timed(lambda: symrel.flow_distribution(flow_grid(5)))
    assert abs(distribution[4] - 0.1759560284212693) < 1e-15
    expected = sum(flow * probability for flow, probability in distribution.items())
    print(f"5x5 grid of three-level links, exact: {seconds:.2f} s, {peak_mebibytes()} MiB")
    print(f"  P(flow = 4) = {distribution[4]!r}, E = {expected:.12f}")
    for allowed in (seconds, 5):
        print(f"  the paper's bounds after {allowed:.2f} s: {papers_bounds(flow_grid(5), allowed)}")
    _, seconds = timed(lambda: symrel.flow_distribution(flow_grid(6)))
    print(f"6x6 grid of three-level links, exact: {seconds:.2f} s, {peak_mebibytes()} MiB")


def million_states() -> None:
    rng = random.Random(1)
    graph = nx.gnm_random_graph(25, 60, seed=1)
    for *_, attributes in graph.edges(data=True):
        none, half = rng.uniform(0.02, 0.1), rng.uniform(0.05, 0.2)
        attributes["states"] = {0: none, 1: half, 2: 1 - none - half}

    def total(method: str) -> float:
        states = symrel.most_probable_states(symrel.flow(graph, 0, 24), method=method)
        return sum(float(state.probability) for state in islice(states, MILLION))

    for method in ("oh-yum", "gaebler-chen"):
        covered, seconds = timed(partial(total, method))
        print(
            f"A million states of 60 links with their probabilities, {method}: {seconds:.2f} s, covering {covered:.6f}"
        )


def large_bounds() -> None:
    grid = nx.grid_2d_graph(20, 20)
    cases: list[tuple[str, Callable[[], symrel.System], float | None]] = [
        ("20x20 grid, two-terminal", lambda: symrel.two_terminal(grid, (0, 0), (19, 19)), 1e-3),
        ("20x20 grid, two-terminal", lambda: symrel.two_terminal(grid, (0, 0), (19, 19)), None),
        ("20x20 grid, all-terminal", lambda: symrel.all_terminal(grid), None),
        ("K30, all-terminal", lambda: symrel.all_terminal(nx.complete_graph(30)), None),
        ("8x8 grid of three-level links, expected flow", lambda: flow_grid(8), None),
        ("20x20 grid of three-level links, expected flow", lambda: flow_grid(20), None),
    ]
    for name, system, tolerance in cases:
        found, seconds = timed(partial(symrel.bounds, system(), 0.9, tolerance=tolerance))
        gap = found.upper - found.lower
        print(
            f"{name}, tolerance {tolerance}: {found.lower:.10f} to {found.upper:.10f}, gap {gap:.1e}, {seconds:.2f} s"
        )


if __name__ == "__main__":
    exact_flow()
    million_states()
    large_bounds()
