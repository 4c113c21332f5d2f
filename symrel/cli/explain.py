from typing import Any

import click

from symrel.cli.formula_options import FORMATS, emit_formula, layout_options, symbol_option
from symrel.cli.job import Job, has_probabilities
from symrel.cli.options import format_option, job_command
from symrel.errors import InputError
from symrel.explaining.approximation import TOLERANCE, closest, explain_or_approximate

_LEAST = "auto"


def _order(context: click.Context, parameter: click.Parameter, text: str | None) -> int | str | None:
    if text in (None, _LEAST):
        return text
    if not (text.isdecimal() and len(text) < 10 and int(text)):
        raise click.BadParameter(f"{text!r} is not a whole number from 1 up. Put the file's name before this option.")
    return int(text)


@job_command
@click.option(
    "--quantity",
    type=click.Choice(["reliability", "unreliability"]),
    help="What the formula gives. Default: the reliability, or for a fault tree the unreliability.",
)
@click.option(
    "--approximate",
    "order",
    is_flag=False,
    flag_value=_LEAST,
    callback=_order,
    metavar="[ORDER]",
    help="Give U as the sum over the minimal cuts of up to ORDER components. Default: the least within the tolerance.",
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0),
    metavar="ERROR",
    help=f"The relative error that is good enough for an approximation. Default: {TOLERANCE}.",
)
@click.option("--show-working", is_flag=True, help="Show each step with its reason, and the numbers put in.")
@symbol_option
@layout_options
@format_option(*FORMATS)
def command(
    job: Job, quantity: str | None, order: int | str | None, tolerance: float | None, show_working: bool, **options: Any
) -> None:
    """Print a formula that a reader can follow, with the meaning of each named part.

    If the exact formula would be too long for that, print an approximation and its error.

    \b
      symrel explain example:bridge -p 0.9 --show-working
      symrel explain server.bool -p fan1=R_f -p fan2=R_f --format latex
      symrel explain network.gml -s A -t B -p 0.99 --approximate
    """
    if order is not None and quantity == "reliability":
        raise InputError("An approximation is for the unreliability U, and R = 1 - U. Leave out --quantity.")
    system = job.system
    is_valued = has_probabilities(system)
    allowed = TOLERANCE if tolerance is None else tolerance
    if order is None:
        formula = explain_or_approximate(system, quantity or system.quantity, allowed, at_any_length=True)
    else:
        formula = closest(system, order=order if isinstance(order, int) else None, tolerance=allowed)
    if tolerance is not None and (formula.order is None or isinstance(order, int) or not is_valued):
        job.note("--tolerance is not used. It chooses the order of an approximation, at given probabilities.")
    emit_formula(job, formula, options, formula.working if show_working else None)
