"""The commands `paths` and `cuts`."""

import click

from symrel.analysis.values.set_results import LikeliestCuts, SetCounts, SetListing
from symrel.cli.job import Job
from symrel.cli.options import format_option, job_command
from symrel.document.results import render
from symrel.errors import InputError
from symrel.expression import FAILS, WORKS
from symrel.systems import System

_max_order_option = click.option(
    "--max-order", type=click.IntRange(0), metavar="K", help="Only those of at most K components."
)
_count_option = click.option("--count", is_flag=True, help="Count them, by order, without listing them.")


@job_command
@_max_order_option
@_count_option
@format_option("text", "json", "latex")
def paths(job: Job, max_order: int | None, count: bool, output_format: str) -> None:
    """List the minimal paths, one a line: the least sets whose working is enough for the system to work.

    \b
      symrel paths example:bridge
      symrel paths network.gml -s A -t B --count
    """
    job.emit(render(_sets(job, WORKS, max_order, count), output_format))


@job_command
@_max_order_option
@_count_option
@click.option(
    "--likeliest",
    type=click.IntRange(1),
    metavar="N",
    help="The N likeliest, each with its probability and its share of the unreliability.",
)
@format_option("text", "json", "latex")
def cuts(job: Job, max_order: int | None, count: bool, likeliest: int | None, output_format: str) -> None:
    """List the minimal cuts, one a line: the least sets whose failure is enough for the system to fail.

    \b
      symrel cuts example:bridge
      symrel cuts network.gml -s A -t B --max-order 3 --count
      symrel cuts tree.xml --likeliest 10
    """
    if likeliest and count:
        raise InputError("--count lists no cuts, so it cannot go with --likeliest.")
    result = _likeliest(job, likeliest, max_order) if likeliest else _sets(job, FAILS, max_order, count)
    job.emit(render(result, output_format))


def _sets(job: Job, outcome: int, max_order: int | None, count: bool) -> SetListing:
    result = (SetCounts if count else SetListing)(job.timeless_system, outcome, max_order)
    _note_negation(job, job.timeless_system)
    if not count and not result.family.count():
        job.note(f"there is no minimal {result.noun}{result.scope}")
    return result


def _likeliest(job: Job, count: int, max_order: int | None) -> LikeliestCuts:
    result = LikeliestCuts.of(job.system, count, max_order)
    _note_negation(job, job.system)
    if result.unreliability is None:
        job.note("the unreliability is past the limits, so the cuts have no shares. `symrel bounds` encloses it")
    return result


def _note_negation(job: Job, system: System) -> None:
    if system.has_negation:
        job.note("the logic has NOT or XOR, so a cut may need the other components to work, and a path them to fail")
