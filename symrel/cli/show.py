from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Context, Inexact
from fractions import Fraction

from symrel.cli.job import Job
from symrel.cli.options import format_option, job_command
from symrel.cli.terminal import table
from symrel.document.numerals import decimal
from symrel.expression import FAILS
from symrel.model.components import Attributes, name_order
from symrel.model.values import MissingProbability, chances
from symrel.phrases import counted
from symrel.reading import Graph
from symrel.reading.units import TIMED
from symrel.systems import System

_ATTRIBUTES = ("symbol", "p", "q", "capacity", "states", "mtbf", "mttr", "rate", "repair_rate", "shape", "scale")
_REMARKS = ("law", "srlg", "where")

Entry = dict[str, object]


@job_command
@format_option("text", "json")
def command(job: Job, output_format: str) -> None:
    """Print the components of a file as they were understood, with every value that will be used.

    \b
      symrel show links.xlsx
      symrel show links.csv --column p=Uptime --default-p 0.99
      symrel show plant.bool --components parts.csv --at 8760h
    """
    exact = job.exact or output_format == "json"
    if isinstance(job.content, System):
        system = job.content
        entries = _components(system, job.time, exact)
        data: Entry = {"works_when": system.describe()}
        title = f"{counted(len(entries), 'component')}; works when {system.describe()}"
        lists = {"components": entries}
    else:
        graph = replace(job, exact=True).graph
        # JSON keeps the graph's order of a link's ends, on which programs rely. People expect the file's.
        lists = _network_lists(
            graph, exact, set(graph.graph.get("turned_links", ()) if output_format == "text" else ())
        )
        data = {"name": graph.name, "directed": graph.is_directed()}
        title = f"{graph.name}: {'directed' if graph.is_directed() else 'undirected'}, "
        title += f"{counted(len(lists['nodes']), 'node')}, {counted(len(lists['links']), 'link')}"
    if job.time_unit and any(entry.keys() & {*TIMED, "law"} for entries in lists.values() for entry in entries):
        data["time_unit"] = job.time_unit
        title += f"\ntimes are in {job.time_unit}, and rates are per {job.time_unit.removesuffix('s')}"
    if job.time is not None:
        data["time"] = job.time
        title += f"\nprobabilities are those at the time {job.time_text(job.time)}"
    if output_format == "json":
        job.emit({**data, **lists})
    else:
        tables = [_table(entries, kind[:-1].replace("_", " ")) for kind, entries in lists.items() if entries]
        job.emit("\n\n".join((title, *tables)))


def _components(system: System, time: float | None, exact: bool) -> list[Entry]:
    """A fault tree's event is shown with the probability that it happens. A cold spare has none of its own."""
    entries, independent = [], set(system.components)
    for component in system.holders:
        attributes = dict(component.attributes)
        with suppress(MissingProbability):
            if component in independent and component.levels is None:
                attributes["q"], attributes["p"] = chances(component, time)
        hidden = "p" if component.side == FAILS else "q"
        entries.append({"name": component.given_name, **_values(attributes, exact, hidden)})
    return entries


def _network_lists(graph: Graph, exact: bool, turned: set[int]) -> dict[str, list[Entry]]:
    links = []
    # A reader makes each link's key its position in the file. A built-in example has numbered links.
    edges = graph.edges(keys=True, data=True)
    for tail, head, key, data in sorted(
        edges, key=lambda edge: (edge[2] * ("where" in edge[3]), name_order(edge[3]["name"]))
    ):
        tail, head = (head, tail) if key in turned else (tail, head)
        ways = {"both_ways": True} if graph.is_directed() and data.get("both_ways") else {}
        links.append({"name": data["name"], "from": tail, "to": head, **ways, **_values(data, exact)})
    nodes = [
        {"name": node, "links": graph.degree(node), **_values(data, exact)} for node, data in graph.nodes(data=True)
    ]
    groups = [{"name": name, **_values(data, exact)} for name, data in graph.graph["groups"].items()]
    return {"links": links, "nodes": nodes, **({"risk_groups": groups} if groups else {})}


def _values(attributes: Attributes, exact: bool, hidden: str = "q") -> Entry:
    """Numbers become text. Unless it is `exact`, a long fraction is rounded."""
    names = (name for name in (*_ATTRIBUTES, *_REMARKS) if name != hidden and attributes.get(name) is not None)
    return {name: _text(attributes[name], exact) for name in names}


def _text(value: object, exact: bool) -> str:
    if isinstance(value, Mapping):
        return " ".join(f"{_text(level, exact)}:{_text(probability, exact)}" for level, probability in value.items())
    if type(value) is tuple:
        return "; ".join(map(str, value))
    if isinstance(value, Fraction):
        context = Context(prec=40)
        digits = context.divide(value.numerator, value.denominator)
        if not context.flags[Inexact]:
            return f"{digits:g}"
        return str(value) if exact or value.denominator < 100 else decimal(value, 12)
    return decimal(value, 12) if isinstance(value, float) and not exact else str(value)


def _table(entries: list[Entry], kind: str) -> str:
    """Only the columns that some entry fills. A dash marks a gap."""
    order = ("name", "from", "to", "both_ways", "links", *_ATTRIBUTES, *_REMARKS)
    columns = [column for column in order if any(column in entry for entry in entries)]
    rows = [["yes" if entry.get(column) is True else entry.get(column, "-") for column in columns] for entry in entries]
    return table([[kind, *columns[1:]], *rows])
