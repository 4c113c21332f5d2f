"""How attributes, arguments, times and symbols become probabilities."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy

import symrel
from symrel import InputError, common_cause, parallel, series, standby, with_symbols

PAIR = parallel("a", "b")


def link(**attributes):
    return symrel.two_terminal(nx.Graph([("s", "t", attributes)]), "s", "t")


@pytest.mark.parametrize(
    ("attributes", "t", "q"),
    [
        ({"q": 1e-20}, None, 1e-20),
        ({"mtbf": 990, "mttr": 10}, None, 0.01),
        ({"rate": 0.001, "repair_rate": 0.099}, None, 0.01),
        ({"rate": 0, "mttr": 5}, None, 0),
        ({"shape": 2, "scale": 100, "mttr": 1}, None, 1 / (1 + 50 * math.sqrt(math.pi))),
        ({"p": 0.9, "rate": 0.5}, None, 0.1),
        ({"p": 0.9, "rate": 0.5}, 2, 1 - math.exp(-1)),
        ({"p": 0.9}, 2, 0.1),
        ({"rate": 1e-15}, 1, 1e-15),
        ({"mtbf": 100}, 50, 1 - math.exp(-0.5)),
        ({"shape": 1.5, "scale": 1000}, 500, 1 - math.exp(-(0.5**1.5))),
        ({"shape": 2, "rate": 0.01}, 100, 1 - math.exp(-math.pi / 4)),
        ({"rate": 0.001, "mttr": 10}, 20, (1 - math.exp(-0.101 * 20)) / 101),
    ],
)
def test_attributes_of_a_graph(attributes, t, q):
    value = symrel.unreliability(link(**attributes).at(t))
    assert type(value) is float and value == pytest.approx(q, rel=1e-12, abs=0)


def test_fractions_and_symbols_stay_exact():
    assert symrel.reliability(link(mtbf=Fraction(99), mttr=1)) == Fraction(99, 100)
    rate, t = sympy.symbols("lambda t", positive=True)
    assert symrel.reliability(link(rate=rate).at(t)) == sympy.exp(-rate * t)
    assert symrel.reliability(link(p=0.9).with_values(exact=True)) == Fraction(9, 10)


def test_an_array_of_times():
    times = np.array([0.0, 1.0, 2.0])
    system = common_cause(series("a", "b"), ["a", "b"], "beta", [0.5]).with_values(every={"rate": 1})
    assert symrel.reliability(system.at(times)) == pytest.approx(np.exp(-1.5 * times))


def test_which_value_wins():
    system = series("a", "b", "c").with_values({"a": {"p": 0.5}, "b": {"rate": 1}}, default={"p": 0.25})
    assert symrel.reliability(system.at(1)) == pytest.approx(0.125 / math.e)
    assert symrel.reliability(system.at(1), 0.1) == pytest.approx(0.01 / math.e)
    assert symrel.reliability(system.at(1), {"b": 0.1}) == pytest.approx(0.0125)
    assert symrel.unreliability(system, 0.5, q={"a": 0}) == 0.75
    assert symrel.reliability(system.with_values({"b": {"q": 0}}, every={"p": 0.5}).at(1)) == 0.25


def test_a_series_from_pandas():
    assert symrel.reliability(PAIR, pd.Series({"b": 0.5, "a": 0.75})) == 0.875
    assert symrel.reliability(link(p=0.5), pd.Series({1: np.nan})) == 0.5
    with pytest.raises(InputError, match="two values for 'a'"):
        symrel.reliability(PAIR, pd.Series([0.5, 0.6], index=["a", "a"]))


def test_new_values_leave_the_old_system_and_share_its_diagram():
    old = link(p=0.5)
    new = old.with_values({1: {"p": 0.25}})
    assert (symrel.reliability(new), symrel.reliability(old)) == (0.25, 0.5)
    assert new.circuit is old.circuit and new.compact.circuit is old.compact.circuit
    assert new.components[0].attributes["p"] == 0.25


def test_cold_spares():
    rates = {"a": {"rate": 1}, "b": {"rate": 2}, "x": {"rate": 0}}
    system = series("x", standby("a", "b", switch=0.9)).with_values(rates)
    expected = math.exp(-1) + 0.9 * (math.exp(-1) - math.exp(-2))
    assert symrel.reliability(system.at(1)) == pytest.approx(expected, rel=1e-12)
    text = symrel.from_boolean("x & standby(a, b, switch=0.9)").with_values(rates)
    assert symrel.reliability(text.at(1)) == pytest.approx(expected, rel=1e-12)


def test_equal_components_take_each_others_values():
    fans = with_symbols(PAIR, {"a": "R_f", "b": "R_f"})
    assert symrel.reliability(fans, {"a": 0.5}) == symrel.reliability(fans, {sympy.Symbol("R_f"): 0.5}) == 0.75
    assert symrel.reliability(fans.with_values({"b": {"p": 0.5}}, default={"p": 0.1})) == 0.75
    assert symrel.mttf(fans.with_values({"b": {"rate": 3}})) == Fraction(1, 2)
    assert symrel.reliability(fans).expand() == sympy.sympify("2*R_f - R_f**2")


def test_common_causes_of_identical_members_are_named_by_their_size():
    voter = with_symbols(symrel.k_of_n(2, *"abc"), dict.fromkeys("abc", "R"))
    system = common_cause(series(voter, "x"), list("abc"), "mgl", [0.1, 0.2])
    names = [system.symbols.variable(index, 0).name for index in range(len(system.components))]
    assert sorted(names) == [*["Q_1"] * 3, *["Q_2"] * 3, "Q_3", "q_x"]
    assert with_symbols(system, {"x": "Q_2"}).symbols.variable(0, 1) == ("Qc_1", True, True)
    value = symrel.derive(system).expr.subs({"R": 0.9, "p_x": 0.5})
    assert value == pytest.approx(symrel.reliability(system, {"R": 0.9, "x": 0.5}))


def test_a_symbol_is_kept_and_in_a_fault_tree_is_the_failure():
    f = sympy.Symbol("F", positive=True)
    tree = with_symbols(symrel.fault_tree("a & b"), {"a": f, "b": "F"})
    assert tree.symbols.to_sympy(1, 0) == f and tree.symbols.to_sympy(0, 1) == 1 - f
    assert symrel.unreliability(tree, q={"F": 0.5}) == 0.25
    assert link(symbol="R").symbols.variable(0, 0) == ("R", True, True)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: with_node_p(), r"nodes' probabilities \(0\) are unused"),
        (lambda: symrel.reliability(PAIR, 0.5, t=1), "time is unused"),
        (lambda: symrel.reliability(link(rate=1), 0.5, t=1), "p is unused"),
        (lambda: symrel.reliability(only_nodes(), 0.5, node_p=0.6), "p is unused, since node_p is used instead"),
    ],
)
def test_an_unused_value_is_pointed_out(ask, message):
    with pytest.warns(UserWarning, match=message):
        ask()


def only_nodes():
    return symrel.two_terminal(nx.path_graph(2), 0, 1, failing="nodes")


def with_node_p():
    graph = nx.path_graph(2)
    graph.nodes[0]["p"] = 0.5
    return symrel.two_terminal(graph, 0, 1)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: symrel.reliability(link(rate=1)), "depends on the time.*--at"),
        (lambda: symrel.reliability(link(rate=-1).at(1)), "rate of link 1.*not negative"),
        (lambda: symrel.reliability(link(scale=5).at(1)), "no shape"),
        (lambda: link(rate=1).at(-1), "time must be finite and not negative"),
        (lambda: symrel.reliability(standby("a", "b"), 0.9), "depends on the time"),
        (lambda: symrel.reliability(standby("a", "b"), {"a": 0.9}), "time only"),
        (
            lambda: PAIR.with_values({"c": {"p": 1, "where": "parts.csv, line 4"}}),
            "parts.csv, line 4: .*no component 'c'",
        ),
        (lambda: PAIR.with_values({"a": {"prob": 1}}), "Unknown attribute 'prob'"),
        (lambda: symrel.reliability(symrel.from_boolean("t = a & g; g = b"), {"g": 1}), "It is a gate"),
        (lambda: with_symbols(PAIR, {"a": "2x"}), "cannot be the symbol of component 'a'"),
        (lambda: with_symbols(common_cause(PAIR, ["a", "b"], "beta", sympy.Symbol("x")), {"a": "x"}), "for a factor"),
        (lambda: PAIR.with_values({"a": {"p": 0.9, "q": 0.5}}), "both p = 0.9 and q = 0.5"),
        (lambda: with_symbols(PAIR, {"a": 0.9}), "cannot be the symbol"),
        (lambda: with_symbols(PAIR, {"a": sympy.Symbol("x") + 1}), "cannot be the symbol"),
        (lambda: with_symbols(PAIR, {"a": "p_b"}), "already stands for component 'b'"),
        (
            lambda: with_symbols(PAIR.with_values({"a": {"p": 0.9}, "b": {"q": 0.2}}), dict.fromkeys("ab", "R")),
            "two diff",
        ),
        (
            lambda: symrel.reliability(with_symbols(PAIR, dict.fromkeys("ab", "R")), {"a": 0.9, "b": 0.8}),
            "two different",
        ),
        (lambda: symrel.reliability(common_cause(PAIR, ["a", "b"], "beta", [0.1]), {"a": 0.9, "b": 0.8}), "one total"),
        (lambda: symrel.reliability(common_cause(PAIR, ["a", "b"], "beta", [0.1], "x"), {"x": 0.9}), "follows from"),
    ],
)
def test_bad_values(ask, message):
    with pytest.raises(InputError, match=message):
        ask()
