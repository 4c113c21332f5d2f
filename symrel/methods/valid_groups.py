"""Valid groups and the sharp operation, from the paper on ATM virtual path networks by path tracing.

1. List the routes, each with the least capacity along it.
2. Find the valid groups: the minimal sets of units whose routes together carry the demand. The paper adds capacities
   by rules of thumb, which go wrong when routes share links. Here the groups come from the true maximum flow.
3. Order the groups by size, sharp each by all before it, and put probabilities for the events.
"""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import chain

from symrel.document import Block, Equation, Math, Paragraph, Table, Text
from symrel.engines.flow.capacities import amount_text
from symrel.engines.flow.routes import Route, every_route
from symrel.errors import LimitError
from symrel.expression import WORKS
from symrel.methods.derivation import Derivation, Members, Record, Term
from symrel.methods.sdp import disjoint_products, named_products, products_table
from symrel.methods.sets import Order, in_order
from symrel.methods.sums import Cube, or_of_sets, sum_of_products
from symrel.model.components import label
from symrel.systems import System
from symrel.systems.flow import Flow, as_flow

_SUCCESS = Math("S", "S")


def derive(system: System, quantity: str, *, order: Order = None) -> Derivation:
    groups = in_order(system, system.minimal_sets(WORKS), order, "valid group")
    products = disjoint_products(groups, WORKS)
    expression = sum_of_products(chain(*products), complement=quantity != "reliability")
    return Derivation(expression, working=partial(_working, system, groups, products))


def _working(system: System, groups: Sequence[int], products: Sequence[Sequence[Cube]]) -> Record:
    results: dict[str, object] = {"valid_groups": list(map(system.names.of, groups))}
    blocks: list[Block]
    if flow := as_flow(system.structure):
        blocks = _routes(flow, results)
        title = f"Valid groups for a demand of {amount_text(flow.require_demand())}"
        blocks.append(Table(title, ("no.", "group", "flow"), list(enumerate(groups, 1)), partial(_group_row, system)))
        blocks += [Paragraph(f"{note[0].upper()}{note[1:]}.") for note in system.notes]
    else:
        blocks = [Paragraph("There are no capacities, so the valid groups are the minimal paths.")]
    blocks += [
        Equation(_SUCCESS, Term(or_of_sets(groups, WORKS), boolean=True)),
        Paragraph("The sharp operation keeps of each group what lies outside all the groups before it."),
        products_table("group", groups, products, sum_of_products),
    ]
    return Record(blocks, {**results, "products": named_products(system, chain(*products))})


def _routes(system: Flow, results: dict[str, object]) -> list[Block]:
    try:
        routes = every_route(system.network, *system.terminals) if system.routes is None else system.routes
    except LimitError:
        return [Paragraph("Every path is a route, and there are too many to list.")]
    results["routes"] = [_links_and_nodes(system, route)[0] for route in routes]
    results["route_capacities"] = list(map(system.route_capacity, routes))
    header = ["no.", "links", "nodes", "capacity"]
    if any(route.virtual_paths for route in routes):
        results["virtual_paths"] = [list(route.virtual_paths) for route in routes]
        header.insert(1, "virtual paths")
    return [Table("Routes", header, list(enumerate(routes, 1)), partial(_route_row, system))]


def _links_and_nodes(system: Flow, route: Route) -> tuple[list[Hashable], list[Hashable]]:
    """Name a route's links and nodes, without those that only tie several sources or targets together."""
    links = [system.network.links[link].name for link in route.links]
    nodes = route.nodes[links[0] is None : len(route.nodes) - (links[-1] is None)]
    return [name for name in links if name is not None], [system.network.nodes[node] for node in nodes]


def _route_row(system: Flow, item: tuple[int, Route]) -> list[Text]:
    number, route = item
    links, nodes = _links_and_nodes(system, route)
    lists = [", ".join(map(label, names)) for names in (route.virtual_paths, links, nodes) if names]
    return [number, *lists, amount_text(system.route_capacity(route))]


def _group_row(system: System, item: tuple[int, int]) -> list[Text]:
    number, group = item
    flow = system.maximum_flow([group >> index & 1 for index in range(len(system.components))])
    return [number, Members(group), amount_text(flow)]
