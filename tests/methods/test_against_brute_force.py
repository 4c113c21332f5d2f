"""Every method on random systems of every kind that it takes."""

from itertools import combinations, pairwise

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel
from symrel.engines.logic.listing import by_size
from symrel.expression import Builder
from symrel.methods.sdp import disjoint_products
from symrel.methods.sums import sum_of_products
from symrel.model.components import members
from tests.networks import coherent_systems, networks, systems
from tests.random_flows import any_flow_cases

QUANTITIES = ("reliability", "unreliability")
TAKES = {
    "cut-matrix": networks(most=8),
    "domination": networks(shape="acyclic", terminals="two"),
    "bdd": coherent_systems(),
    "sdp": coherent_systems(),
    "grouped-sdp": coherent_systems(),
    "inclusion-exclusion": coherent_systems(),
    "topological": networks(),
    "factoring": systems(),
    "dotson": systems(),
}
DISJOINT = [method for method in TAKES if method not in ("inclusion-exclusion", "topological")]


def truth(case, function, known=None):
    """The sets of working components for which a SymPy Boolean is true."""
    known = {sympy.true: set(case.table), sympy.false: set()} if known is None else known
    if function not in known:
        parts = [truth(case, part, known) for part in function.args]
        if function.is_Symbol:
            (name,) = (name for name in case.names if function.name == f"x_{name}")
            known[function] = {up for up in case.table if name in up}
        elif isinstance(function, sympy.Not):
            known[function] = known[sympy.true] - parts[0]
        else:
            known[function] = set.union(*parts) if isinstance(function, sympy.Or) else set.intersection(*parts)
    return known[function]


def check(case, formula):
    assert formula.evaluate(**case.arguments()) == case.value(formula.quantity)
    wanted = formula.quantity == "reliability"
    assert truth(case, formula.boolean) == {up for up, works in case.table.items() if works == wanted}


@pytest.mark.parametrize("method", TAKES)
@given(data=st.data())
def test_the_value_and_the_boolean_form_are_exact(method, data):
    case = data.draw(TAKES[method])
    for quantity in QUANTITIES:
        formula = symrel.derive(case.system, method, quantity=quantity)
        check(case, formula)
        assert formula.equals(symrel.derive(case.system, "frontier", quantity=quantity))


@pytest.mark.parametrize("method", DISJOINT)
@given(data=st.data())
def test_the_products_are_pairwise_disjoint(method, data):
    case = data.draw(TAKES[method])
    # These two give the reliability as one minus a sum.
    for quantity in QUANTITIES[method in ("cut-matrix", "domination") :]:
        formula = symrel.derive(case.system, method, quantity=quantity).flat()
        if str(formula).startswith("1 - "):
            continue
        function = formula.boolean
        known = {sympy.true: set(case.table)}
        products = [truth(case, term, known) for term in sympy.Or.make_args(function) if term != sympy.false]
        assert len(products) == formula.terms
        assert all(products)
        assert all(first.isdisjoint(second) for first, second in combinations(products, 2))


@pytest.mark.parametrize("method", ["cut-matrix", "bdd", "sdp", "grouped-sdp", "inclusion-exclusion"])
@given(data=st.data())
def test_any_order_is_followed(method, data):
    case = data.draw(TAKES[method])
    sets = case.minimal_paths() if method == "bdd" else case.minimal_cuts()
    order = data.draw(st.permutations(sorted(sorted(map(str, each)) for each in sets)))
    formula = symrel.derive(case.system, method, quantity="unreliability", order=order)
    check(case, formula)
    assert [sorted(map(str, each)) for each in formula.working["paths" if method == "bdd" else "cuts"]] == order


@settings(max_examples=25)
@given(any_flow_cases(multistate=False, most_states=64))
def test_two_state_flows(case):
    for demand in filter(None, case.demands()[-3:-1]):
        system = case.system(demand)
        for method in ("bdd", "sdp", "grouped-sdp", "inclusion-exclusion", "factoring", "dotson"):
            assert symrel.derive(system, method).evaluate() == case.reliability(demand)
            assert symrel.derive(system, method, quantity="unreliability").evaluate() == 1 - case.reliability(demand)


@settings(max_examples=80)
@given(networks(most=22))
def test_factoring_larger_networks_agrees_with_the_diagram(case):
    """Too large for brute force, but only here do its reductions follow one another at length."""
    assert symrel.derive(case.system, "factoring").equals(symrel.derive(case.system, "frontier"))


@given(networks(most=8), st.randoms(use_true_random=False))
def test_any_spanning_tree_gives_the_minimal_cuts(case, rng):
    _, links, (source, *_), _ = case.recipe
    reached, tree = {source}, []
    while onward := [link for link in links if (link[1] in reached) != (link[2] in reached)]:
        name, *ends, _ = rng.choice(onward)
        reached.update(ends)
        tree.append(name)
    formula = symrel.derive(case.system, "cut-matrix", tree=tree)
    assert set(map(frozenset, formula.working.cuts)) == case.minimal_cuts()
    check(case, formula)


@given(networks(terminals="two", shape="directed"))
def test_domination_is_right_or_names_a_real_cycle(case):
    try:
        check(case, symrel.derive(case.system, "domination"))
    except symrel.InputError as error:
        cycle = str(error).partition("the cycle ")[2].partition(".")[0].split(" -> ")
        assert cycle[0] == cycle[-1] and len(cycle) > 2
        assert set(pairwise(cycle)) <= {link[1:3] for link in case.recipe[1]}


@given(networks())
def test_topological_has_just_the_terms_that_do_not_cancel(case):
    first, second = (symrel.derive(case.system, method) for method in ("topological", "inclusion-exclusion"))
    assert (first.expr, first.terms) == (second.expr, second.terms)


@given(coherent_systems(most=6))
def test_a_domination_is_the_odd_formations_less_the_even(case):
    paths = list(case.minimal_paths())
    expected = dict.fromkeys(case.table, 0)
    for size in range(1, len(paths) + 1):
        for formation in combinations(paths, size):
            expected[frozenset().union(*formation)] -= (-1) ** size
    working = symrel.derive(case.system, "inclusion-exclusion").working
    assert {names: working.domination(names) for names in expected} == expected


def sharp(cube, other):
    """What remains of `cube` outside `other`, as disjoint cubes: Pa' + Pab' + Pabc' + …."""
    up, down = cube
    if up & other[1] or down & other[0]:
        return [cube]
    pieces = []
    for component in members((other[0] | other[1]) & ~(up | down)):
        bit = 1 << component
        if other[0] & bit:
            pieces.append((up, down | bit))
            up |= bit
        else:
            pieces.append((up | bit, down))
            down |= bit
    return pieces


def as_cube(mask, outcome):
    return (mask, 0) if outcome else (0, mask)


@given(st.lists(st.integers(0, 127), max_size=8), st.integers(0, 1))
def test_abrahams_method_is_repeated_sharping(sets, outcome):
    expected = []
    for place, mask in enumerate(sets):
        cubes = [as_cube(mask, outcome)]
        for earlier in sets[:place]:
            cubes = [piece for cube in cubes for piece in sharp(cube, as_cube(earlier, outcome))]
        expected.append(cubes)
    assert disjoint_products(sets, outcome) == expected


@given(st.sets(st.integers(0, 4095)))
def test_sets_are_sorted_by_size_and_then_by_name(sets):
    assert by_size(sets) == sorted(sets, key=lambda mask: (mask.bit_count(), members(mask)))


@given(st.lists(st.tuples(st.integers(0, 2**20), st.integers(0, 2**20)), max_size=6), st.booleans())
def test_a_sum_of_products_is_what_a_builder_gives(pairs, complement):
    cubes = [(up, down & ~up) for up, down in pairs]
    builder = Builder()
    total = builder.sum(
        builder.product(builder.input(index, up >> index & 1) for index in members(up | down)) for up, down in cubes
    )
    expected = builder.finish(builder.complement(total) if complement else total, shared=False)
    assert sum_of_products(cubes, complement=complement) == expected
