"""One measurement, in a process of its own. The time runs from a list of links to the value, without imports."""

import gc
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from benchmarks.cases import Case, Links

P = 0.9
Terminals = tuple[int, int] | None
Solver = Callable[[Links, Terminals], float]


class Measurement(NamedTuple):
    value: float = 0.0
    seconds: float = 0.0
    peak_mib: float = 0.0
    failure: str = ""  # Why there is no value.

    @property
    def is_short(self) -> bool:
        """Such a run is repeated, and the best time counts, for every program alike."""
        return not self.failure and self.seconds < 5

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3f} s, {self.peak_mib:.0f} MiB"


def faster(*results: Measurement) -> Measurement:
    return min(results, key=lambda result: (bool(result.failure), result.seconds))


@dataclass
class Runner:
    """The caps on each run's time and memory, and how often a short run is made."""

    seconds: float
    gib: float
    repeats: int

    def run(self, solver: str, case: Case, patience: float = 1) -> Measurement:
        """`solver` is a peer's name, or "symrel" and a task. The first run may take `patience` times the cap."""
        best = self._measure(solver, case, self.seconds * patience)
        for _ in range(self.repeats - 1):
            if best.is_short:
                best = faster(best, self._measure(solver, case, self.seconds))
        return best

    def _measure(self, solver: str, case: Case, seconds: float) -> Measurement:
        request = json.dumps([solver, case.links, case.terminals, seconds, int(self.gib * 2**30)])
        command = [sys.executable, "-m", "benchmarks.worker"]
        done = subprocess.run(command, input=request, capture_output=True, text=True)
        if done.returncode:
            exhausted = "bad_alloc" in done.stderr or "MemoryError" in done.stderr
            killed = f"over {seconds:g} s" if done.returncode == -9 else "crashed"
            return Measurement(failure=f"over {self.gib:g} GiB" if exhausted else killed)
        return Measurement(*json.loads(done.stdout.splitlines()[-1]))


def _symrel(task: str = "number") -> Solver:
    """The task is a "number" or a "polynomial", or with parallel links one number ("parallel") or "every" node's."""
    import networkx as nx

    import symrel

    def solve(links: Links, terminals: Terminals) -> float:
        graph = nx.MultiGraph(links) if task in ("parallel", "every") else nx.Graph(links)
        if terminals and task == "every":
            return sum(symrel.from_source(graph, terminals[0], P).values())
        system = symrel.two_terminal(graph, *terminals) if terminals else symrel.all_terminal(graph)
        if task == "polynomial":
            return float(symrel.polynomial(system).eval(Fraction(str(P))))
        return float(symrel.reliability(system, P))

    # Whatever is imported on first use is imported now.
    solve([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], (0, 3))
    return solve


def _graphillion(traversal: str) -> Solver:
    os.environ["OMP_WAIT_POLICY"] = "passive"  # On a busy machine its idle threads would spin, which is no work.
    from graphillion import GraphSet, Universe

    def solve(links: Links, terminals: Terminals) -> float:
        Universe.set_universe(links, traversal=traversal)
        nodes = list(terminals or {node for link in links for node in link})
        return float(GraphSet.reliability(dict.fromkeys(links, P), nodes))

    return solve


def _repyability() -> Solver:
    from repyability import Network

    def solve(links: Links, terminals: Terminals) -> float:
        assert terminals
        return float(Network({f"e{name}": (*link, 1 - P) for name, link in enumerate(links)}, *terminals).sf())

    return solve


_SOLVERS: dict[str, Callable[..., Solver]] = {
    "symrel": _symrel,
    "graphillion": _graphillion,
    "repyability": _repyability,
}


def main() -> None:
    solver, links, terminals, most_seconds, most_bytes = json.load(sys.stdin)
    name, *arguments = solver.split()
    solve = _SOLVERS[name](*arguments)
    resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time() + most_seconds) + 1,) * 2)
    links = [tuple(link) for link in links]
    gc.collect()  # Or else the collection that the imports have made due would fall in the time.
    wall, processor = time.perf_counter(), time.process_time()
    try:
        value, failure = solve(links, terminals), ""
    except MemoryError:
        raise
    except Exception as error:
        value, failure = 0.0, "crashed" if isinstance(error, RecursionError) else "refused"
    # Threads lengthen the processor's time, and other programs the wall's.
    seconds = min(time.perf_counter() - wall, time.process_time() - processor)
    print(json.dumps([value, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, failure]))


if __name__ == "__main__":
    main()
