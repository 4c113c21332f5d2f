"""Random cells, against members that are built here and counted state by state."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import symrel

n, z = sympy.symbols("n z")
VALUES = {"p": Fraction(7, 10), "a": Fraction(2, 7), "r": Fraction(5, 6)}
POINT = {sympy.Symbol(name): sympy.Rational(str(value)) for name, value in VALUES.items()}


@st.composite
def cells(draw):
    nodes = list(range(draw(st.integers(2, 4))))
    width = draw(st.integers(1, 2))
    left, right = (draw(st.permutations(nodes))[:width] for _ in "lr")
    directed, ring = draw(st.booleans()), draw(st.booleans())
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(nodes, symbol="r")
    for _ in range(draw(st.integers(1, 4))):
        graph.add_edge(*draw(st.permutations(nodes))[:2], symbol=draw(st.sampled_from("ppa")))
    options = {"ring": ring, "failing": draw(st.sampled_from(["links", "links", "nodes", "both"]))}
    if draw(st.booleans()):
        options |= {"source": draw(st.sampled_from(nodes)), "target": draw(st.sampled_from(nodes))}
    elif directed:
        options["source"] = draw(st.sampled_from(nodes))
    if not ring and width == 2 and draw(st.booleans()):
        options["last"] = type(graph)([tuple(right)])
    return graph, left, right, options


def counted(graph, left, right, options, copies):
    """The reliability of a member, from every state of its links and nodes."""
    same = nx.utils.UnionFind((node, copy) for node in graph for copy in range(copies))
    for copy in range(copies if options["ring"] else copies - 1):
        for a, b in zip(right, left, strict=True):
            same.union((a, copy), (b, (copy + 1) % copies))
    nodes = sorted({same[node, copy] for node in graph for copy in range(copies)})
    links = [(same[a, i], same[b, i], s) for i in range(copies) for a, b, s in graph.edges(data="symbol")]
    links += [(same[a, copies - 1], same[b, copies - 1], "p") for a, b, *_ in options.get("last", nx.Graph()).edges]
    source = same[options.get("source", left[0]), 0]
    wanted = {same[options["target"], copies - 1]} if "target" in options else set(nodes)
    chances = [VALUES["r"] if options["failing"] != "links" else 1 for _ in nodes]
    chances += [VALUES[symbol] if options["failing"] != "nodes" else 1 for *_, symbol in links]
    if sum(chance != 1 for chance in chances) > 11:
        return None
    total = 0
    for state in itertools.product(*([1] if chance == 1 else [0, 1] for chance in chances)):
        up = set(itertools.compress(nodes, state))
        arcs = [link[:2] for link in itertools.compress(links, state[len(nodes) :]) if set(link[:2]) <= up]
        arcs += [] if graph.is_directed() else [arc[::-1] for arc in arcs]
        seen = {source} & up
        for _ in nodes:
            seen |= {b for a, b in arcs if a in seen}
        if wanted <= seen:
            total += math.prod(chance if bit else 1 - chance for chance, bit in zip(chances, state, strict=True))
    return total


def made(graph, left, right, options):
    try:
        return symrel.family(graph, left, right, **options)
    except symrel.InputError as error:
        assert "only change places" in str(error)
        assume(False)


@given(cells())
@settings(max_examples=150)
def test_members_equal_a_count_of_their_states(cell):
    family = made(*cell)
    for copies in (1, 2, 3):
        value = family.polynomial(copies).xreplace(POINT)
        assert counted(*cell, copies) in (None, value)
        member = family.system(copies)
        assert symrel.derive(member, "frontier").expr.xreplace(POINT) == value


@given(cells())
def test_every_form_gives_the_members(cell):
    family = made(*cell)
    values = [family.polynomial(copies).xreplace(POINT) for copies in range(1, 13)]
    u, m, v = (each.xreplace(POINT) for each in family.matrix())
    assert [(u * m**copies * v)[0] for copies in range(1, 13)] == values
    recurrence = [each.xreplace(POINT) for each in family.recurrence()]
    assert sum(c * r for c, r in zip(recurrence, values[-2::-1], strict=False)) == values[-1]
    top, bottom = sympy.fraction(sympy.together(family.generating_function().xreplace(POINT)))
    series = sum(value * z**power for power, value in enumerate(values, 1))
    assert sympy.rem(sympy.expand(series * bottom - top), z**13, z) == 0
    closed = family.closed_form().subs(POINT)
    for copies in (1, 2, 5):
        assert complex(closed.subs(n, copies).doit().evalf(30)) == pytest.approx(float(values[copies - 1]), abs=1e-12)
    given_values = {symbol: POINT[symbol] for symbol in family.symbols}
    assert float(family.value(12, given_values)) == pytest.approx(float(values[-1]), rel=1e-13)
    assert family.latex() and str(family)


LADDER = nx.Graph(["ab", "ac", "bd"])


@pytest.mark.parametrize(
    ("arguments", "options", "reason"),
    [
        ((["a", "b"], ["c"]), {}, "equally long"),
        ((["a", "e"], ["c", "d"]), {}, "left node 'e' is not a node"),
        ((["a", "a"], ["c", "d"]), {}, "stands twice"),
        (([], []), {}, "no left nodes"),
        ((["a", "b"], ["c", "d"]), {"target": "d"}, "needs a source"),
        ((["a", "b"], ["c", "d"]), {"ring": True, "last": nx.Graph(["cd"])}, "no last piece"),
        ((["a", "b"], ["c", "d"]), {"last": nx.Graph(["ad"])}, "not one of its right nodes"),
        ((["a", "b"], ["c", "d"]), {"width": 3}, "takes no width"),
    ],
)
def test_bad_cells_are_refused(arguments, options, reason):
    with pytest.raises(symrel.InputError, match=reason):
        symrel.family(LADDER, *arguments, **options)


def test_a_wide_cell_is_refused_at_once():
    with pytest.raises(symrel.LimitError, match="boundary of 40 nodes"):
        symrel.family(nx.ladder_graph(40), list(range(40)), list(range(40, 80)))


def test_a_root_that_is_repeated_three_times():
    """A route climbs from rail a to b and from b to c, each time in any copy."""
    family = symrel.family(nx.DiGraph(["aA", "bB", "cC", "aB", "bC"]), [*"abc"], [*"ABC"], source="a", target="C")
    closed = family.closed_form().subs(POINT)
    for copies in (2, 6):
        assert closed.subs(n, copies).evalf(30) == pytest.approx(family.value(copies, VALUES["p"]), rel=1e-13)
