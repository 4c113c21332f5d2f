"""The commands `paths`, `cuts` and `vectors`."""

import click

from symrel.analysis.values.set_results import LikeliestCuts, MinimalVectors, SetCounts, SetListing
from symrel.cli.job import Job
from symrel.cli.options import result_command
from symrel.document.results import Result
from symrel.errors import InputError
from symrel.expression import FAILS, WORKS
from symrel.systems.flow import as_flow

_max_order_option = click.option(
    "--max-order", type=click.IntRange(0), metavar="K", help="Only those of at most K components."
)
_count_option = click.option("--count", is_flag=True, help="Count them, by order, without listing them.")


@result_command("text", "json", "latex")
@_max_order_option
@_count_option
def paths(job: Job, max_order: int | None, count: bool) -> Result:
    """List the minimal paths, one a line: the least sets whose working is enough for the system to work.

    \b
      symrel paths example:bridge
      symrel paths network.gml -s A -t B --count
    """
    return _sets(job, WORKS, max_order, count)


@result_command("text", "json", "latex")
@_max_order_option
@_count_option
@click.option(
    "--likeliest",
    type=click.IntRange(1),
    metavar="N",
    help="The N likeliest, each with its probability and its share of the unreliability.",
)
def cuts(job: Job, max_order: int | None, count: bool, likeliest: int | None) -> Result:
    """List the minimal cuts, one a line: the least sets whose failure is enough for the system to fail.

    \b
      symrel cuts example:bridge
      symrel cuts network.gml -s A -t B --max-order 3 --count
      symrel cuts tree.xml --likeliest 10
    """
    if likeliest and count:
        raise InputError("--count lists no cuts, so it cannot go with --likeliest.")
    if not likeliest:
        return _sets(job, FAILS, max_order, count)
    result = LikeliestCuts.of(job.system, likeliest, max_order)
    _note_negation(job)
    if result.unreliability is None:
        job.note("the unreliability is past the limits, so the cuts have no shares. `symrel bounds` encloses it")
    return result


@result_command("text", "json", "latex")
@click.option("--paths", "only_paths", is_flag=True, help="Only the minimal path vectors (d-MPs).")
@click.option("--cuts", "only_cuts", is_flag=True, help="Only the minimal cut vectors (d-MCs).")
def vectors(job: Job, only_paths: bool, only_cuts: bool) -> Result:
    """List the least capacities that meet the demand, and the greatest that miss it.

    \b
      symrel vectors example:oh-yum --demand 3
      symrel vectors links.csv -s A -t B --demand 10 --cuts --format json
    """
    system = job.timeless_system
    if not as_flow(system.structure):
        job.note("there is no --demand, so a unit's level is 1 if it works and 0 if it fails")
    outcomes = [WORKS, FAILS] if only_paths == only_cuts else [WORKS if only_paths else FAILS]
    return MinimalVectors(system, outcomes)


def _sets(job: Job, outcome: int, max_order: int | None, count: bool) -> SetListing:
    result = (SetCounts if count else SetListing)(job.timeless_system, outcome, max_order)
    _note_negation(job)
    if not count and not result.family.count():
        job.note(f"there is no minimal {result.noun}{result.scope}")
    return result


def _note_negation(job: Job) -> None:
    if job.timeless_system.has_negation:
        job.note("the logic has NOT or XOR, so a cut may need the other components to work, and a path them to fail")
