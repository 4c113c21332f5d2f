"""Block diagrams, fault trees and decision diagrams."""

import random
from collections import Counter

import pytest

import symrel
from symrel import figures
from symrel.expression import FAILS, WORKS
from symrel.figures.outline import outline
from symrel.figures.shapes import Line
from symrel.methods import bdd
from symrel.systems.block_diagrams import parallel, series, standby
from symrel.systems.fault_trees import fault_tree
from tests.figures.geometry import assert_tidy, labels
from tests.support import SHARED, needs_shared


def random_text(seed, gates, negation):
    rng = random.Random(seed)
    lines = []
    for gate in range(gates):
        inputs = [f"g{each}" for each in (2 * gate + 1, 2 * gate + 2) if each < gates]
        inputs += [rng.choice(["e", "valve_"]) + str(each) for each in rng.sample(range(9), rng.randint(2, 3))]
        kind = rng.choice(["&", "|", "vote", *["^"] * negation])
        text = f"atleast(2, {', '.join(inputs)})" if kind == "vote" else f" {kind} ".join(inputs)
        lines.append(f"g{gate} = {'~' * (negation and rng.random() < 0.3)}({text})")
    return "\n".join(lines)


def is_true(node, state):
    if node.kind == "component":
        return state[node.index]
    count = sum(is_true(each, state) for each in node.inputs)
    rules = {"all": count == len(node.inputs), "any": count > 0, "vote": count >= node.needed, "xor": count % 2 == 1}
    return rules.get(node.kind, count == 1) != node.negated


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(("build", "side"), [(fault_tree, FAILS), (symrel.from_boolean, WORKS)])
def test_the_symbols_mean_what_the_system_does(seed, build, side):
    system = build(random_text(seed, 4, negation=True))
    top, rng = outline(system.gates, side, {"": 99})[-1], random.Random(seed)
    for _ in range(50):
        outcomes = [rng.randint(0, 1) for _ in system.components]
        assert is_true(top, [each == side for each in outcomes]) == (system.works(outcomes) == side)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("build", [fault_tree, symrel.from_boolean])
def test_a_large_system_is_split_and_loses_nothing(seed, build):
    gates = 3 + 8 * seed
    system = build(random_text(seed, gates, negation=build is fault_tree))
    pictures = figures.system_pictures(system, height=9, most=20)
    shown = {text.rpartition(": ")[2] for picture in pictures for text in labels(picture)}
    assert shown >= {*(f"g{gate}" for gate in range(gates)), *(each.name for each in system.components)}
    assert (len(pictures) > 1) == (seed > 0) or seed == 1
    assert pictures[0].height < 9.5
    for picture in pictures:
        assert_tidy(picture)


@pytest.mark.parametrize("build", [fault_tree, symrel.from_boolean])
@pytest.mark.parametrize("form", ["{}", "atleast(12, {})"])
@pytest.mark.parametrize("sign", ["&", "|"])
def test_a_gate_with_many_inputs_goes_on_in_another_picture(build, form, sign):
    names = [f"u{number}" for number in range(70)]
    pictures = figures.system_pictures(build(form.format((sign if form == "{}" else ",").join(names))))
    assert Counter(text for each in pictures for text in labels(each) if text in names) == Counter(names)
    for picture in pictures:
        assert_tidy(picture)


def test_what_is_left_out_is_said_and_depth_needs_no_recursion():
    tree = fault_tree("\n".join(f"g{at} = e{at} {'&|'[at % 2]} g{at + 1}" for at in range(3000)))
    pictures = figures.system_pictures(tree, most=2)
    assert len(pictures) == 2
    assert "not drawn" in pictures[1].caption


def test_the_rest_of_a_vote_is_not_drawn_in_parallel():
    def upright_wires(system):
        lines = (shape.outline() for shape in figures.system_pictures(system)[1].shapes if isinstance(shape, Line))
        return sum(abs((points[0] - points[-1]).imag) > 2 for points in lines)

    assert (upright_wires(symrel.k_of_n(14, *range(20))), upright_wires(parallel(*range(20)))) == (1, 2)


def test_the_members_of_groups_are_tagged():
    (picture,) = figures.system_pictures(symrel.shared_risk(symrel.example("bridge"), {"duct": [1, 3], "pole": [3]}))
    assert {"1 [G1]", "2", "3 [G1, G2]"} <= set(labels(picture))
    assert picture.caption.endswith("G1 is risk group duct; G2 is risk group pole.")
    (picture,) = figures.system_pictures(symrel.common_cause(parallel("a", "b", "c"), ["a", "b"], "beta", [0.1]))
    assert set(labels(picture)) == {"a [G1]", "b [G1]", "c"}


def test_spares_and_networks_are_blocks():
    plant = series("grid", standby("diesel", "battery"), parallel(symrel.example("bridge"), "radio"), name="plant")
    diagram, network = figures.system_pictures(plant)
    assert set(labels(diagram)) >= {"grid", "diesel", "battery", "bridge", "radio", "plant"}
    assert network.caption.startswith("The network in the block bridge.")
    assert_tidy(diagram)


def test_a_case_shows_the_smallest_gate_that_holds_its_section():
    system = symrel.from_boolean("power & (a & b | c & d | a & e & d)")
    picture = figures.case_picture(system, [0], [], range(5))
    assert sorted(labels(picture)) == list("aabcdde")


def test_a_case_shows_a_settled_subtree_as_one_event():
    tree = fault_tree("top = left & right; left = supply | a; right = supply | b; supply = grid & diesel")
    picture = figures.case_picture(tree, [], [tree.names.index("grid"), tree.names.index("diesel")])
    assert sorted(labels(picture)) == ["a", "b", "left", "right", "supply", "supply", "top"]


@needs_shared
@pytest.mark.parametrize("name", ["BSCU/BSCU.xml", "Lift/lift.xml", "TwoTrain/common_cause.xml", "Aralia/das9601.xml"])
def test_public_trees(name):
    pictures = figures.system_pictures(
        symrel.read_system(SHARED / "faulttrees" / name), [figures.Mark("cut", [0])], most=3
    )
    assert pictures[0].caption.startswith("The fault tree.")
    for picture in pictures:
        assert_tidy(picture)


@pytest.mark.parametrize("name", ["bridge", "jo-hwang-fong-buzacott", "jo-hwang-arpa"])
def test_a_decision_diagram_has_every_node_and_exit(name):
    system = symrel.example(name)
    diagram = bdd.derive(system, "reliability").working().diagram
    picture = figures.decision_picture(system, diagram)
    exits = [str(child) for node in diagram for child in node[1:] if child < 2]
    numbers = [str(number + 1) for number in range(len(diagram))]
    assert Counter(filter(str.isdigit, labels(picture))) == Counter(exits + numbers)
    assert_tidy(picture)
