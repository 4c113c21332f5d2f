from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings

import symrel
from symrel import figures
from symrel.figures.marks import FAILED, WORKING
from symrel.figures.networks import CIRCLE_RADIUS, NetworkLayout, link_names
from symrel.figures.shapes import Disc, Line
from symrel.model.network import Network
from tests.figures.geometry import assert_tidy, labels
from tests.networks import networks
from tests.support import SHARED, grid, needs_shared


def laid_out(system):
    return NetworkLayout(system.network, system.terminals, 15.6 + 15j, link_names(system.network))


@settings(max_examples=25)
@given(networks())
def test_each_link_joins_its_own_nodes_and_labels_keep_clear(case):
    layout = laid_out(case.system)
    for link, curve in zip(case.system.network.links, layout.curves, strict=True):
        assert abs(curve.start - layout.nodes[link.tail]) <= CIRCLE_RADIUS + 1e-9
        assert abs(curve.outline()[-1] - layout.nodes[link.head]) <= CIRCLE_RADIUS + 1e-9
    assert all(abs(one - other) > 2 * CIRCLE_RADIUS for one, other in combinations(layout.nodes, 2))
    assert_tidy(figures.system_pictures(case.system)[0])


@pytest.mark.parametrize("name", ["bridge", "arpa", "rhie-case3", "kim-oh-directed", "atm-vp", "oh-yum"])
def test_the_papers_networks_run_left_to_right_with_every_label(name):
    system = symrel.example(name)
    source, target = (laid_out(system).nodes[node] for node in system.terminals)
    assert source.real < target.real
    assert source.imag == pytest.approx(target.imag, abs=0.02)
    (picture,) = figures.system_pictures(system)
    assert len(labels(picture)) == len(system.network.links) + len(system.network.nodes)
    assert_tidy(picture)


@needs_shared
@pytest.mark.parametrize(
    ("name", "ends"),
    [("Abilene", ("Seattle", "New York")), ("Geant2012", ("UK", "GR")), ("Kdl", ("Rolla", "Folkston"))],
)
def test_real_maps_name_their_terminals_and_marked_links(name, ends):
    system = symrel.two_terminal(symrel.read(SHARED / "networks" / f"{name}.gml"), *ends)
    marks = [figures.Mark("cut", [0, 5]), figures.Mark("unused", []), figures.Mark("weak", [5, 6])]
    (picture,) = figures.system_pictures(system, marks, height=9)
    assert {*ends, "1", "6", "7", "cut", "weak"} <= set(labels(picture))
    assert "unused" not in labels(picture)
    assert picture.height < 10
    assert_tidy(picture)


def test_coordinates_keep_their_shape():
    graph = nx.cycle_graph(4)
    nx.set_node_attributes(graph, {0: (0, 0), 1: (2e6, 0), 2: (2e6, 1e6), 3: (0, 1e6)}, "pos")
    a, b, c, d = laid_out(symrel.all_terminal(graph)).nodes
    assert (c - a) / (b - a) == pytest.approx(1 + 0.5j, abs=0.01)
    assert (d - a) / (b - a) == pytest.approx(0.5j, abs=0.01)


@pytest.mark.parametrize("bad", [None, "12", (1,), (float("nan"), 0), (float("inf"), 1), ("a", "b"), (0, 0)])
def test_a_node_without_a_usable_place_of_its_own_is_given_one(bad):
    graph = nx.cycle_graph(4)
    nx.set_node_attributes(graph, {0: (0, 0), 1: (1, 0), 2: (1, 1), 3: bad}, "pos")
    nodes = laid_out(symrel.all_terminal(graph)).nodes
    assert all(abs(one - other) > 2 * CIRCLE_RADIUS for one, other in combinations(nodes, 2))


def test_a_link_bends_round_a_node_in_its_way():
    graph = nx.cycle_graph(3)
    nx.set_node_attributes(graph, {node: (node, 0) for node in graph}, "pos")
    layout = laid_out(symrel.all_terminal(graph))
    assert min(abs(point - layout.nodes[1]) for point in layout.curves[1].ink()) > CIRCLE_RADIUS


def test_a_large_grid_is_not_folded():
    layout = laid_out(grid(20))
    lengths = [abs(curve.steps[-1] - curve.start) for curve in layout.curves]
    assert min(abs(one - other) for one, other in combinations(layout.nodes, 2)) > 0.3 * sum(lengths) / len(lengths)


def test_a_case_shows_which_links_work_and_which_have_failed():
    picture = figures.case_picture(symrel.example("bridge"), [4], [0])
    pens = [shape.pen for shape in picture.shapes if isinstance(shape, Line)][:5]
    assert [pen == WORKING.pen for pen in pens] == [False] * 4 + [True]
    assert [pen == FAILED.pen for pen in pens] == [True] + [False] * 4
    assert picture.width <= 7.6


def test_a_case_of_a_large_network_shows_only_its_section():
    system = symrel.two_terminal(nx.ladder_graph(30), 0, 59)
    within = [place for place, each in enumerate(system.components) if set(each.ends) <= {0, 1, 2, 30, 31, 32}]
    picture = figures.case_picture(system, within[:1], [], within)
    assert sum(isinstance(shape, Disc) for shape in picture.shapes) == 6
    assert figures.case_picture(system, [0], []) is None


def test_the_map_colours_worse_nodes_darker():
    risks = {node: 10.0 ** (node - 7) for node in range(1, 6)}
    picture = figures.node_map(Network(nx.path_graph(6)), risks, [0])
    fills = [shape.fill for shape in picture.shapes if isinstance(shape, Disc)][1:6]
    lightness = [sum(bytes.fromhex(fill[1:])) for fill in fills]
    assert lightness == sorted(set(lightness), reverse=True)
    assert "0.01 or more" in labels(picture)
    assert_tidy(picture)
