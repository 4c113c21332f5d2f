"""What the commands `paths` and `cuts` share."""

from collections.abc import Sequence

import click

from symrel.analysis.values.sets import minimal_family
from symrel.cli.job import Job
from symrel.document import Number, Table, as_latex, as_text
from symrel.formula import json_name
from symrel.printing.notation import Notation
from symrel.systems import Component, System, members

max_order_option = click.option(
    "--max-order", type=click.IntRange(0), metavar="K", help="Only those of at most K components."
)
count_option = click.option("--count", is_flag=True, help="Count them, by order, without listing them.")


def print_sets(job: Job, outcome: int, max_order: int | None, count: bool, output_format: str) -> None:
    job.note_unused()
    system, noun = job.timeless_system, "path" if outcome else "cut"
    family = minimal_family(system, outcome, max_order)
    note_negation(job, system)
    data: dict[str, object] = {"count": family.count()} | ({} if max_order is None else {"max_order": max_order})
    within = "" if max_order is None else f" of order {max_order} or less"
    if count:
        orders = {order: found for order, found in enumerate(family.counts()) if found}
        if output_format == "json":
            return job.emit(data | {"by_order": orders})
        table = Table("", ["order", f"{noun}s"], [[order, Number(f"{n:,}")] for order, n in orders.items()], align="rr")
        total = f"{family.count()} minimal {noun}{'s' * (family.count() != 1)}{within}"
        return job.emit(f"{total}\n\n{(as_latex if output_format == 'latex' else as_text)(table)}" if orders else total)
    masks = family.masks()
    if output_format == "json":
        return job.emit(data | {f"{noun}s": [json_set(system, mask) for mask in masks]})
    if not masks:
        job.note(f"there is no minimal {noun}{within}")
    if output_format == "latex":
        return job.emit(",\n".join(f"${each}$" for each in latex_sets(system, masks)))
    return job.emit("\n".join(text_set(system, mask) for mask in masks))


def note_negation(job: Job, system: System) -> None:
    if system.has_negation:
        job.note("the logic has NOT or XOR, so a cut may need the other components to work, and a path them to fail")


def json_set(system: System, mask: int) -> list[int | str]:
    return [_name(system.components[index]) for index in members(mask)]


def text_set(system: System, mask: int) -> str:
    return " ".join(_quoted(str(name)) for name in json_set(system, mask)) or "{}"


def latex_sets(system: System, masks: Sequence[int]) -> list[str]:
    subscripts = Notation(system.components).subscripts
    return [rf"\{{{', '.join(subscripts[index] for index in members(mask))}\}}" for mask in masks]


def _name(component: Component) -> int | str:
    return json_name(component.name) if component.key == component.name else f"node {component.name}"


def _quoted(name: str) -> str:
    plain = name and not any(character.isspace() or character in ",;\"#{}:='()[]" for character in name)
    return name if plain else '"' + name.replace('"', '""') + '"'
