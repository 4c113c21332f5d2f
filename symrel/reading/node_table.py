"""A table of the nodes' values, in a file of its own or on a sheet beside the links."""

from dataclasses import replace

from symrel.errors import InputError, suggest
from symrel.model.settings import CAN_FAIL, Rank, Setting, settings_of, states_any
from symrel.phrases import listing
from symrel.reading.assembly import node_attributes
from symrel.reading.draft import Draft
from symrel.reading.graphs import Graph, GraphParts, join_groups, list_nodes
from symrel.reading.header import TOTALS
from symrel.reading.input_file import InputFile, Options, Source, open_input
from symrel.reading.quantities import find_roles
from symrel.reading.roles import NODE_ROLES, squeeze
from symrel.reading.tabular import read_node_file
from symrel.reading.units import TimeScale


def add_nodes(graph: Graph, source: Source, options: Options, scale: TimeScale, notes: list[str]) -> None:
    """Give the graph's nodes the values in a second file. If it has probabilities, its nodes are `listed_nodes`."""
    with open_input(source, replace(options, sheet=None)) as file:
        table = read_node_file(file)
        if not table.nodes:
            raise InputError("the node table has no rows.")
        apply_node_table(graph, table, file, scale)
    if any(states_any(graph.nodes[name], CAN_FAIL) for name in table.nodes):
        list_nodes(graph, list(table.nodes))
    notes.extend(file.notes)


def apply_node_table(graph: Graph, table: Draft, file: InputFile, scale: TimeScale) -> None:
    """Give the graph's nodes the values of a node table."""
    for name in [name for name in table.nodes if squeeze(name) in TOTALS and name not in graph]:
        file.notes.append(f"skipped as a total: {table.nodes.pop(name).where}")
    entries = list(table.nodes.values())
    roles = find_roles(entries, NODE_ROLES[1:], file.options.columns, "node", file.notes)
    strangers = [name for name in table.nodes if name not in graph]
    spellings = {name.casefold(): [name] for name in graph}
    spellings |= {label.casefold(): names for label, names in graph.graph["repeated_labels"].items()}
    unlisted = [node for node in graph if node not in table.nodes]
    for name in strangers:
        # A node with no links is fine, but not a misspelling that leaves a real node without its values.
        if meant := spellings.get(name.casefold()) or unlisted:
            raise InputError(f"{table.nodes[name].where}: the network has no node {name!r}.{suggest(name, meant)}")
    if strangers:
        file.notes.append(f"nodes with no links: {listing(map(repr, strangers))}")
    graph.add_nodes_from(strangers)
    settings: list[Setting] = []
    for name, values in zip(table.nodes, node_attributes(entries, roles, table, file, scale), strict=True):
        join_groups(graph.nodes[name], values.pop("srlg", ()))
        settings += settings_of(("node", name), values, Rank.TABLE, "the table of nodes")
    GraphParts(graph).write(settings)
