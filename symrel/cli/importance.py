from fractions import Fraction

import click

from symrel.analysis.importance.measures import MEASURES, importance, importance_formulas, ranking
from symrel.cli.job import Job, has_probabilities
from symrel.cli.options import format_option, job_command
from symrel.document import Name, Number, Row, Table, as_latex, as_text
from symrel.document.numerals import decimal, json_number
from symrel.errors import InputError, LimitError
from symrel.formula import json_name
from symrel.model.components import label
from symrel.model.values import has_value
from symrel.printing.legend import legend, named
from symrel.printing.notation import Notation
from symrel.printing.sympy_latex import sympy_display
from symrel.systems import Component, System
from symrel.systems.values import outcome_weights

_TITLES = {
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "fussell-vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
    "structural": "Structural",
}
# More would overflow a page, so LaTeX gets several tables.
_MEASURES_ON_A_LINE = 3

# For each measure, the value of each component.
Columns = dict[str, list[float | Fraction]]


@job_command
@click.option(
    "--measure",
    "measures",
    type=click.Choice([*MEASURES, "all"]),
    multiple=True,
    help="Repeat for more columns; the first ranks. Default: birnbaum, or structural if there are no probabilities.",
)
@click.option(
    "--formulas",
    type=click.Choice(["each", "common"]),
    is_flag=False,
    flag_value="each",
    help="Print formulas: in each component's own symbols (the default), or in one common p (for a fault tree, q).",
)
@click.option("--top", type=click.IntRange(1), metavar="N", help="Show only the N most important.")
@click.option("--plot", metavar="FILE", help="Also draw the ranking, as .png, .pdf, .svg or .tex.")
@format_option("text", "json", "latex")
def command(
    job: Job, measures: tuple[str, ...], formulas: str | None, top: int | None, plot: str | None, output_format: str
) -> None:
    """Rank the components by how much they matter.

    \b
      symrel importance example:bridge -p 0.9 --measure all
      symrel importance network.gml -s A -t B -p 0.99 --top 10 --plot ranking.pdf
      symrel importance example:bridge --formulas
    """
    system = job.timeless_system
    system.require_two_states("Importance")
    every = [measure for measure in MEASURES if measure != "fussell-vesely" or "all" not in measures or system.coherent]
    chosen = list(dict.fromkeys(each for measure in measures for each in (every if measure == "all" else [measure])))
    only_symbols = system.symbols.has_own and not any(has_value(each.attributes) for each in system.holders)
    if formulas or (only_symbols and chosen != ["structural"] and not (plot or top)):
        if plot or top:
            raise InputError("Formulas have no ranking, so --plot and --top cannot go with --formulas.")
        job.note_unused()
        return job.emit(_formulas(system, chosen or ["birnbaum"], formulas == "common", output_format))
    if plot:
        from symrel import figures

        figures.plot_format(plot)
    columns = _columns(job, chosen or ["birnbaum" if has_probabilities(job.system) else "structural"], measures)
    first = next(iter(columns))
    ranked = ranking(columns[first])[:top]
    if plot:
        names = [Name(_name(system.components[index])) for _, index in ranked]
        sizes = [float(columns[first][index]) for _, index in ranked]
        figures.save_picture(plot, figures.bar_chart(names, sizes, f"{_TITLES[first]} importance"))
    if output_format == "json":
        entries = [_entry(rank, system.components[index], index, columns) for rank, index in ranked]
        return job.emit({"measures": list(columns), "components": entries})

    def table(header: list[str], shown: list[str]) -> Table:
        def row(item: tuple[int, int]) -> Row:
            values = (columns[measure][item[1]] for measure in shown)
            numerals = (decimal(each, 6) if isinstance(each, float) else str(each) for each in values)
            return [item[0], Name(_name(system.components[item[1]])), *map(Number, numerals)]

        return Table("", header, ranked, row)

    if output_format == "latex":
        groups = [list(columns)[at : at + _MEASURES_ON_A_LINE] for at in range(0, len(columns), _MEASURES_ON_A_LINE)]
        tables = (table(["Rank", "Component", *map(_TITLES.__getitem__, group)], group) for group in groups)
        return job.emit("\n\\par\\medskip\n".join(map(as_latex, tables)))
    return job.emit(as_text(table(["rank", "component", *columns], list(columns))))


def _columns(job: Job, chosen: list[str], named_by_user: tuple[str, ...]) -> Columns:
    """A measure that came only with "all" is left out if it is past a limit."""
    if chosen == ["structural"]:
        job.note_unused()
    else:
        outcome_weights(job.system)  # A ranking needs a number for each component, and a symbol will not do.
    columns: Columns = {}
    for measure in chosen:
        try:
            values = importance(job.system, measure=measure).values()
        except LimitError as error:
            if measure in named_by_user or not columns:
                raise
            job.note(f"{measure} is left out. {error}")
        else:
            columns[measure] = list(values if job.exact else map(float, values))
    return columns


def _name(component: Component) -> str:
    ends = f" ({' - '.join(map(label, component.ends))})" if component.ends else ""
    return named(component) + ends + " alone" * component.is_member


def _identity(component: Component) -> dict[str, object]:
    return {"name": json_name(component.name), "kind": component.kind, "ends": list(map(json_name, component.ends))}


def _entry(rank: int, component: Component, index: int, columns: Columns) -> dict[str, object]:
    own = {measure: column[index] for measure, column in columns.items()}
    entry = {"rank": rank, **_identity(component), **{name: json_number(each) for name, each in own.items()}}
    if not all(isinstance(each, float) for each in own.values()):
        entry["exact"] = {name: str(each) for name, each in own.items()}
    return entry


def _formulas(system: System, measures: list[str], common: bool, output_format: str) -> str | dict[str, object]:
    components = system.components
    found = {measure: importance_formulas(system, measure, common) for measure in measures}
    if output_format == "json":
        entries = [
            {**_identity(each), **{measure: str(found[measure][place]) for measure in measures}}
            for place, each in enumerate(components)
        ]
        return {"measures": measures, "components": entries}
    if output_format == "latex":
        notation = Notation(components)
        latex = {} if common else notation.sympy_names()
        symbols = {symbol for column in found.values() for formula in column for symbol in formula.free_symbols}
        return sympy_display(
            [
                (rf"I^{{\text{{{_TITLES[measure]}}}}}_{{{subscript}}}", formula)
                for measure in measures
                for subscript, formula in zip(notation.subscripts, found[measure], strict=True)
            ],
            {symbol: latex[symbol.name] for symbol in symbols if symbol.name in latex},
        )
    lines = [
        f"{measure}({label(each.name) if each.key == each.name else _name(each)}) = {formula}"
        for measure in measures
        for each, formula in zip(components, found[measure], strict=True)
    ]
    return "\n".join(lines if common else [*lines, "", legend(system)])
