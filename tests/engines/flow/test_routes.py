"""Routes, virtual paths, the linear program and the method of valid groups."""

import random
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings

import symrel
from symrel.engines.flow.programs import most_carried
from symrel.limits import StepBudget
from tests.random_flows import all_routes, best_vertex, flow_cases
from tests.support import PAPERS, numbered_graph, paper_graph

ATM = PAPERS["atm-vp"]


def atm_graph():
    graph = paper_graph("atm-vp")
    for *_, attributes in graph.edges(data=True):
        attributes["capacity"] = ATM["capacity"][str(attributes["name"])]
    return graph


def unit_graph(links, directed=False):
    graph = numbered_graph([link.split("-") for link in links.split()], directed)
    nx.set_edge_attributes(graph, 1, "capacity")
    return graph


@pytest.mark.parametrize("virtual_paths", [None, ATM["virtual_paths"]])
def test_the_papers_groups_and_formula(virtual_paths):
    system = symrel.flow(atm_graph(), "s", "t", ATM["demand"], virtual_paths=virtual_paths)
    formula = symrel.derive(system, "valid-groups")
    assert formula.working["valid_groups"] == ATM["valid_groups"]
    assert str(formula).replace("*", " ") == ATM["formula"]
    assert formula.latex("paper", boolean=True, width=200).replace("{", "").replace("}", "") == ATM["boolean"]
    assert formula.evaluate(Fraction(9, 10)) == Fraction(ATM["reliability"])
    assert sorted(formula.working["route_capacities"]) == sorted(ATM["route_capacities"])


def test_the_papers_routes():
    working = symrel.derive(symrel.example("atm-vp"), "valid-groups").working
    found = zip(working["virtual_paths"], working["route_capacities"], strict=True)
    assert sorted(found) == sorted(zip(ATM["routes"], ATM["route_capacities"], strict=True))
    assert "VP7, VP8" in str(working)
    assert "sharp" in working.latex()


def test_the_order_of_the_groups():
    formula = symrel.derive(symrel.example("atm-vp"), "valid-groups", order=ATM["valid_groups"][::-1])
    assert str(formula).startswith("p_1*p_2*p_3*p_4*p_7 + ")
    assert formula.evaluate(Fraction(9, 10)) == Fraction(ATM["reliability"])


def test_valid_groups_need_two_states_but_no_capacities():
    assert str(symrel.derive(symrel.example("bridge"), "valid-groups")).startswith("p_1*p_2 + q_1*p_3*p_4")
    with pytest.raises(symrel.InputError, match="multistate"):
        symrel.derive(symrel.example("oh-yum"), "valid-groups")


def test_routes_that_meet_in_pairs_carry_a_half_each():
    graph = unit_graph("s-a s-a a-b a-b b-t b-t")
    routes = [[1, 3, 6], [1, 4, 5], [2, 3, 5]]
    distribution = symrel.flow_distribution(symrel.flow(graph, "s", "t", routes=routes), Fraction(1, 2))
    assert max(distribution) == Fraction(3, 2)
    assert distribution[Fraction(3, 2)] == Fraction(1, 64)
    assert symrel.minimal_paths(symrel.flow(graph, "s", "t", 1.5, routes=routes)) == [set(range(1, 7))]
    assert symrel.reliability(symrel.flow(graph, "s", "t", 1.51, routes=routes), 1) == 0


def test_routes_in_opposite_directions_share_a_link():
    graph = unit_graph("s-a a-t s-b b-t a-b")
    assert symrel.expected_flow(symrel.flow(graph, "s", "t", routes=[[1, 5, 4], [3, 5, 2]]), 1) == 1


@settings(max_examples=40)
@given(flow_cases())
def test_all_routes_carry_the_free_flow(case):
    routes = all_routes(case.links)
    listed = symrel.flow(case.graph, "s", "t", routes=routes, **case.options)
    assert symrel.flow_distribution(listed) == case.distribution
    single = {f"VP{name}": [name] for name, tail, head, _ in case.links if tail != head}
    chained = symrel.flow(case.graph, "s", "t", virtual_paths=single, **case.options)
    assert {route[:2] for route in chained.routes} == {route[:2] for route in listed.routes}


@pytest.mark.parametrize("seed", range(40))
def test_the_simplex_method_against_every_vertex(seed):
    rng = random.Random(seed)
    count = rng.randint(1, 4)
    limits = [(rng.randrange(1, 1 << count), rng.randint(0, 6)) for _ in range(5)] + [((1 << count) - 1, 14)]
    best = best_vertex(tuple((tuple(mask >> at & 1 for at in range(count)), most) for mask, most in limits), count)
    assert most_carried(limits, count, 100, StepBudget("")) == best
    assert most_carried(limits, count, Fraction(5, 2), StepBudget("")) == min(best, Fraction(5, 2))


def test_many_routes_behind_one_link():
    graph = unit_graph("s-a " + " ".join(f"a-m{branch} m{branch}-t" for branch in range(40)))
    graph.edges["s", "a", 0]["capacity"] = 25
    routes = [[1, 2 * branch + 2, 2 * branch + 3] for branch in range(40)]
    routed, free = symrel.flow(graph, "s", "t", routes=routes), symrel.flow(graph, "s", "t")
    assert symrel.flow_distribution(routed, Fraction(4, 5)) == symrel.flow_distribution(free, Fraction(4, 5))


def test_virtual_paths_run_both_ways_and_never_in_a_loop():
    graph = unit_graph("s-a a-b a-t")
    assert symrel.flow(graph, "s", "t", virtual_paths={"back": [3, 1]}).full_flow == 1
    hairpin = symrel.flow(graph, "s", "t", 1, virtual_paths={"out": [1, 2], "home": [2, 3]})
    assert hairpin.notes == ("the demand of 1 can never be met: the full network carries 0 from s to t over 0 routes",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"routes": [[1, 2], [1, 9]]}, "Route 2 names the link 9"),
        ({"routes": [[1, 5]]}, r"Route 1 \(1, 5\) is not a chain from s to t: link 5 .* does not touch n1"),
        ({"routes": [[1, 7]]}, "it ends at n3"),
        ({"routes": [[2, 1]]}, "does not touch s"),
        ({"routes": [[1, 7, 7, 2]]}, "comes back to n1"),
        ({"routes": [[]]}, "Route 1 has no links"),
        ({"routes": [1, 2]}, "must be a list of link names"),
        ({"routes": [{1, 2}]}, "in their order"),
        ({"routes": [[[1], 2]]}, "names the link"),
        ({"routes": "12"}, "list of lists"),
        ({"virtual_paths": {"A": [1, 5]}}, "virtual path 'A' .* is not a chain"),
        ({"virtual_paths": {"A": ["x"]}}, "virtual path 'A' names the link 'x'"),
        ({"virtual_paths": [[1, 2]]}, "as a mapping"),
        ({"virtual_paths": {}, "routes": []}, "not both"),
    ],
)
def test_bad_routes_are_named(options, message):
    with pytest.raises(symrel.InputError, match=message):
        symrel.flow(atm_graph(), "s", "t", 4, **options)


def test_a_route_cannot_run_against_a_link():
    with pytest.raises(symrel.InputError, match=r"link 2 \(t - a\) runs only towards a"):
        symrel.flow(unit_graph("s-a t-a", directed=True), "s", "t", routes=[[1, 2]])


@pytest.mark.parametrize("seed", range(6))
def test_the_diagram_of_many_routes_against_the_plain_program(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(6, 11, seed=seed)
    for name, (*_, attributes) in enumerate(graph.edges(data=True)):
        attributes.update(name=name, states=dict.fromkeys(sorted(rng.sample(range(6), 2)), 0.5))
    paths = list(nx.all_simple_edge_paths(graph, 0, 5))
    routes = [[graph.edges[edge]["name"] for edge in path] for path in rng.sample(paths, min(len(paths), 9))]
    system = symrel.flow(graph, 0, 5, routes=routes)
    circuit, flows = system.measure("expected-flow")
    demand = flows[len(flows) // 2]
    threshold = symrel.flow(graph, 0, 5, demand, routes=routes).circuit
    users = [sum(1 << place for place, route in enumerate(routes) if name in route) for name in range(11)]
    for _ in range(100):
        outcomes = rng.choices([0, 1], k=11)
        amounts = [component.levels[outcome] for component, outcome in zip(system.components, outcomes, strict=True)]
        best = most_carried(list(zip(users, amounts, strict=True)), len(routes), 100, StepBudget(""))
        assert flows[circuit.outcome(outcomes)] == system.maximum_flow(outcomes) == best
        assert threshold.outcome(outcomes) == (best >= demand)
