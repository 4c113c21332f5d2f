"""symrel beside RePyability and Graphillion, as Markdown tables. It fails if any two values disagree."""

import math
import re

import click

from benchmarks.cases import Case, cases, polynomial_cases
from benchmarks.worker import Measurement, Runner, faster


def _graphillion(runner: Runner, case: Case) -> Measurement:
    return faster(runner.run("graphillion greedy", case), runner.run("graphillion as-is", case))


def _row(case: Case, ours: Measurement, *peers: Measurement) -> None:
    values = [result.value for result in (ours, *peers) if not result.failure]
    if not all(math.isclose(value, values[0], rel_tol=1e-9, abs_tol=1e-300) for value in values):
        raise click.ClickException(f"The values for {case.name} disagree: {values}")
    best = faster(*peers)
    ratio = "" if ours.failure or best.failure else f"{best.seconds / ours.seconds:.1f}"
    cells = map(str, (ours, *peers))
    value = "" if ours.failure else f"{ours.value:.13g}"
    print(f"| {' | '.join([case.name, str(len(case.links)), value, *cells, ratio])} |", flush=True)


def _heading(*programs: str) -> None:
    columns = ["case", "links", "value", *programs, "ratio"]
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


@click.command()
@click.option("--only", default="", metavar="REGEX", help="Run only the cases whose names match.")
@click.option(
    "--seconds", default=10.0, show_default=True, help="A peer's time cap. symrel may go on ten times as long."
)
@click.option("--gib", default=4.0, show_default=True, help="The cap on each process's address space.")
@click.option("--repeats", default=3, show_default=True, help="How often a short run is made.")
def main(only: str, seconds: float, gib: float, repeats: int) -> None:
    """Compare symrel with its peers at p = 0.9. The ratio is the faster peer's time over symrel's."""
    runner = Runner(seconds, gib, repeats)
    _heading("symrel", "Graphillion", "RePyability")
    for case in cases():
        if re.search(only, case.name):
            other = runner.run("repyability", case) if case.terminals else Measurement(failure="n/a")
            _row(case, runner.run("symrel", case, patience=10), _graphillion(runner, case), other)
    _heading("symrel, the whole polynomial", "Graphillion, one number")
    for case in polynomial_cases():
        if re.search(only, case.name):
            _row(case, runner.run("symrel polynomial", case, patience=10), _graphillion(runner, case))


if __name__ == "__main__":
    main()
