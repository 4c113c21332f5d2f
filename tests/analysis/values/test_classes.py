from fractions import Fraction
from math import prod

from hypothesis import given

import symrel
from symrel.analysis.values.classes import class_polynomial, classes_by, multiplied_out
from symrel.limits import StepBudget
from tests.networks import systems


@given(systems(7))
def test_a_polynomial_in_classes_gives_the_reliability(case):
    system, values = case.system, [Fraction(1, 2), Fraction(2, 3), Fraction(1, 7)]
    classes = classes_by(system.circuit.used(), lambda index: values[index % 3])
    terms = class_polynomial(system.circuit, classes.values())
    p = {component.key: values[index % 3] for index, component in enumerate(system.components)}
    assert sum(c * prod(map(pow, classes, powers)) for powers, c in terms.items()) == symrel.reliability(system, p)


def test_a_polynomial_of_high_degree_is_kept_as_its_terms():
    circuit = symrel.parallel("a", "b").circuit
    assert multiplied_out(circuit, [10**12, 1], budget=StepBudget("It")) == {1: 1, 10**12: 1, 10**12 + 1: -1}
