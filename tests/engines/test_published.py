"""Values that other people published, and the real network files."""

import ast
from fractions import Fraction

import pytest
import sympy

import symrel
from tests.support import PAPERS, PUBLISHED, SHARED, load_cases, needs_shared, numbered_graph, paper_system


def published_system(case):
    graph = numbered_graph(case["edges"], case["directed"])
    if case["terminals"] == "all":
        return symrel.all_terminal(graph)
    return symrel.k_terminal(graph, case["terminals"], failing="both" if case["nodes_fail"] else "links")


@pytest.mark.parametrize("name", [name for name, case in PUBLISHED.items() if case["quantity"] == "reliability"])
def test_published_reliability(name):
    case = PUBLISHED[name]
    nodes = {int(node): Fraction(p) for node, p in case.get("node_probabilities", {}).items()}
    value = symrel.reliability(published_system(case), Fraction(case["link_probabilities"]), node_p=nodes or None)
    assert value == pytest.approx(float(case["recomputed"]), rel=1e-14)
    assert value == pytest.approx(float(case["published"]), abs=case["tolerance"])


def test_published_polynomial():
    case = PUBLISHED["petersen_polynomial"]
    polynomial = symrel.polynomial(published_system(case))
    assert ast.dump(ast.parse(str(polynomial.as_expr()))) == ast.dump(ast.parse(case["published"]))
    assert polynomial.gens == (sympy.Symbol("p"),) and polynomial.domain == sympy.ZZ


def test_published_paths():
    case = PUBLISHED["arpanet9_minpaths"]
    assert symrel.minimal_paths(published_system(case)) == list(map(frozenset, case["published_sets"]))
    assert len(symrel.minimal_paths(published_system(PUBLISHED["grid5x5_minpaths"]))) == 8512


@pytest.mark.parametrize("name", [name for name in PAPERS if name not in ("atm-vp", "oh-yum")])
def test_the_papers_networks_and_their_built_in_copies(name):
    case = PAPERS[name]
    example = "bridge" if name in ("kim-oh-bridge", "jo-hwang-bridge") else name
    for system in (paper_system(name), symrel.example(example)):
        assert symrel.reliability(system, Fraction(9, 10)) == Fraction(case["reliability"])
        for key, found in (("minimal_paths", symrel.minimal_paths), ("minimal_cuts", symrel.minimal_cuts)):
            if key in case:
                assert found(system) == list(map(frozenset, case[key]))


@needs_shared
@pytest.mark.parametrize("case", load_cases("networks"), ids=lambda case: case["file"])
def test_real_networks(case):
    graph = symrel.read(SHARED / "networks" / case["file"])
    system = symrel.two_terminal(graph, case["source"], case["target"])
    assert symrel.reliability(system, case["p"]) == pytest.approx(case["two_terminal"], rel=1e-12)
    if "all_terminal" in case:
        assert symrel.reliability(symrel.all_terminal(graph), case["p"]) == pytest.approx(
            case["all_terminal"], rel=1e-12
        )
    if case["links"] < 300:
        assert symrel.polynomial(system).eval(Fraction(9, 10)) == pytest.approx(case["two_terminal"], rel=1e-12)
