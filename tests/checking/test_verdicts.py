import random
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import symrel
from tests.networks import systems
from tests.random_flows import random_flow
from tests.support import PAPERS, grid, paper_system

BRIDGE = symrel.example("bridge")
PIVOTED = "p_5(1-q_1q_3)(1-q_2q_4) + q_5(1-(1-p_1p_2)(1-p_3p_4))"
PATHS = "x_1x_2 + x_3x_4 + x_1x_4x_5 + x_2x_3x_5"


def test_kim_and_oh_as_printed_and_as_corrected():
    system = paper_system("kim-oh-undirected")
    terms = PAPERS["kim-oh-undirected"]["cut_matrix"]["unreliability"].split(" + ")
    assert symrel.check(system, " + ".join(terms), quantity="unreliability")
    assert symrel.check(system, "U = " + " + ".join(terms))

    terms[2], terms[4] = terms[2].replace("Q_7", "P_7"), terms[4].replace("P_7", "Q_7")
    verdict = symrel.check(system, " + ".join(terms), quantity="unreliability")
    assert not verdict.correct
    state = verdict.counterexample
    value = sum(all(state[int(factor[2:])] == (factor[0] == "P") for factor in term.split()) for term in terms)
    assert value != symrel.unreliability(system, {name: int(works) for name, works in state.items()})
    assert re.search(r"term 3 .*replace P_7 with Q_7\n.*term 5 .*replace Q_7 with P_7", verdict.message)


def python_value(text, case, p):
    names = {}
    for component in case.system.components:
        names |= {component.symbol(1): p[component.name], component.symbol(0): 1 - p[component.name]}
    return eval(compile(text, "<formula>", "eval"), {"__builtins__": {}}, names)


@given(systems(most=6), st.integers(0, 2**32))
def test_a_changed_formula_is_judged_as_brute_force_judges_it(case, seed):
    rng = random.Random(seed)
    pieces = re.split(r"([pq]_\w+)", str(symrel.derive(case.system, "frontier").flat()))
    symbols = [each.symbol(outcome) for each in case.system.components for outcome in (0, 1)]
    changes = rng.choice([1, 1, 2, 3]) if len(pieces) > 1 else 0
    for _ in range(changes):
        place, other = rng.randrange(1, len(pieces), 2), rng.choice(symbols)
        pieces[place] = rng.choice([other, other, "1", f"{pieces[place]}*{other}", f"{pieces[place]}**2"])
    text = "".join(pieces)
    verdict = symrel.check(case.system, text)

    def is_wrong_at(p):
        case.__dict__.pop("reliability", None)
        case.p = {key: Fraction(p[key[1]]) for key in case.p}
        return python_value(text, case, p) != case.reliability

    states = ({name: int(name in up) for name in case.names} for up in case.table)
    has_state = any(python_value(text, case, p) != works for p, works in zip(states, case.table.values(), strict=True))
    assert verdict.correct != is_wrong_at({name: Fraction(rng.randrange(10**9), 10**9) for name in case.names})
    if not verdict.correct:
        assert is_wrong_at(verdict.counterexample)
        assert all(isinstance(value, bool) == has_state for value in verdict.counterexample.values())
        assert changes > 1 or "One change repairs it" in verdict.message


@given(systems(most=6), st.integers(0, 2**32))
def test_boolean_functions_are_judged_as_brute_force_judges_them(case, seed):
    rng = random.Random(seed)
    products = [sorted(path, key=str) for path in sorted(case.minimal_paths(), key=lambda path: sorted(map(str, path)))]
    products = [[name for name in path if rng.random() < 0.95] for path in products if rng.random() < 0.9]
    text = " + ".join(" ".join(f"x_{name}" for name in path) or "1" for path in products) or "0"
    wrong = [up for up, works in case.table.items() if works != any(map(up.issuperset, products))]
    verdict = symrel.check(case.system, text, boolean=True)
    assert verdict.correct == (not wrong)
    assert verdict.correct or {name for name, works in verdict.counterexample.items() if works} in wrong


@pytest.mark.parametrize("seed", range(12))
def test_a_wrong_expected_flow_gets_a_state_of_capacities(seed):
    case = random_flow(random.Random(seed), multistate=True)
    system = case.system()
    formula = symrel.derive(system, "frontier", quantity="expected-flow")
    assert symrel.check(system, formula.equation())
    rare = "*".join(each.symbol(0) for each in system.components) or "1"
    verdict = symrel.check(system, f"{rare} + {formula}", quantity="expected-flow")
    assert verdict.counterexample == {each.key: each.levels[0] if each.levels else False for each in system.components}


def test_agreement_on_every_state_is_not_enough():
    verdict = symrel.check(BRIDGE, "1-(1-p_1p_2)(1-p_3p_4)(1-p_1p_4p_5)(1-p_2p_3p_5)")
    assert verdict.counterexample == dict.fromkeys(range(1, 6), Fraction(9, 10))
    assert "holds link 1 twice" in verdict.message


def test_a_counterexample_states_the_users_symbol_however_it_is_spelled():
    system = symrel.with_symbols(symrel.series("a", "b", "c"), {"a": "q_x", "b": "q_x"})
    # The last term vanishes on every state, and wherever all components are equally reliable.
    verdict = symrel.check(system, "q_x^2 p_c + q_x (1 - q_x) (q_x - p_c)")
    assert re.search(r"At q_x = [\d/]+ and p_c = [\d/]+,", verdict.message)


def test_a_state_is_found_where_a_component_repeats():
    # The squares leave a difference at every step of a search that fixes one component at a time.
    verdict = symrel.check(BRIDGE, f"{PIVOTED} + p_1q_1 + p_2q_2 + p_3q_3 + p_4q_4 + p_5q_5 + q_1q_2q_3q_4q_5")
    assert verdict.counterexample == dict.fromkeys(range(1, 6), False)


def test_one_wrong_state_among_very_many():
    system = grid(5)
    term = "*".join(f"{'pq'[name % 2]}_{name}" for name in range(1, 41))
    verdict = symrel.check(system, f"{term} + {symrel.derive(system, 'frontier')}")
    assert verdict.counterexample == {name: name % 2 == 0 for name in range(1, 41)}
    assert "remove the term" in verdict.message


@pytest.mark.parametrize(
    "text",
    [
        PIVOTED,
        PIVOTED.replace("_", "").upper(),
        PIVOTED.replace("_", "").replace("-", "−").replace("p5", "p₅").replace("q5", "q₅"),
        PIVOTED.replace("q_5", r"\overline{p_5}").replace("(", r"\left[").replace(")", r"\right]"),
        PIVOTED.replace("q_5", r"\bar{p}_5"),
        "2p⁵ − 5p⁴ + 2p³ + 2p²",
        "R(x) = 2x^5 - 5x^4 + 2x^3 + 2x^2.",
        "p_5(1-q^2)^2 + q_5(1-(1-p^2)^2)",
        "R = 1 - U; U = 2q^2 + 2q^3 - 5q^4 + 2q^5",
        "R_{s,t} = 2p^2q^3 + 8p^3q^2 + 5p^4q + p^5 = 2p^5 - 5p^4 + 2p^3 + 2p^2 = 0.978",
        r"\[ R = p_5 A + q_5 B, \quad A = (1-q_1q_3)(1-q_2q_4), "
        r"B = 1-(1-p_1p_2)(1-p_3p_4) \text{ where } q_i = 1 - p_i. \]",
        "up = (1 - q1*q3)*(1 - q2*q4)  # bridge works\ndown = 1 - (1 - p1*p2)*(1 - p3*p4)\ntotal = p5*up + q5*down",
        r"p^5 (1 + 5\frac{q}{p} + 8(q/p)^2 + 2q^3 p^{-3})",
        "2p^5 - 5p^4 + \\\\\n + 2p^3 + 2p^2",
        "Q = 2q^2 + 2q^3 - 5q^4 + 2q^5",
        f"F = {PATHS}",
        "(x1 and x2) or (x3 and x4) or (x5 and not (~x1 & ~x3) and (x2 or x4))",
    ],
)
def test_notations_that_people_write(text):
    assert symrel.check(BRIDGE, text).correct


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PIVOTED.replace("q_2q_4", "q_2q_5"), "at column 20: replace q_5 with q_4"),
        (PIVOTED.replace("p_3p_4", "p_3p_4p_4"), "remove the factor p_4"),
        (PIVOTED.replace("+ q_5", "+ "), "add the factor q_5"),
        (PIVOTED.replace("+", "-"), "change its sign"),
        (PIVOTED + " + p_1p_3", "term 3 (p_1p_3), at column 57: remove the term"),
        (PIVOTED + " - 3p_1q_4p_5 + p_1q_4p_5 - p_1q_4p_5", "repairs it"),
        ("2p^5 - 5p^4 + 3p^3 + 2p^2", "replace 3 with 2"),
        ("2p^6 - 5p^4 + 2p^3 + 2p^2", "change the exponent 6 to 5"),
        ("2p^5 - 5p^4 + 2p^3", "add the term 2 p^2"),
        ("p(5)(1-q(1,3))(1-q(2,5)) + q(5)(1-(1-p(1,2))(1-p(3,4)))", "replace q(5) with q(4)"),
        (PATHS.replace("x_3x_5", "x_3x_5'"), "replace x_5' with x_5"),
        (f"R = {PATHS}", "right as a Boolean function"),
        (f"U = {PIVOTED}", "It is right for the reliability. Write R on the left"),
        ("2q^2 + 2q^3 - 5q^4 + 2q^5", "It is right for the unreliability"),
        (f"R = {PIVOTED} = p^5", "Formula 2 of 2"),
        ("U = 2q^2 + 3q^3 + O(q^4)", "The coefficient of q^3 should be 2"),
        ("N = 0, 0, 2, 7, 5, 1", "Entry 4 should be 8"),
        ("N = 0, 0, 2", "should have 6"),
        (f"{PIVOTED} + {2**127 - 1}p_1", "Wrong"),
        (f"{PIVOTED} + 1e-30p_1q_1", "misses the reliability, 0.97848, by 9e-32"),
    ],
)
def test_what_is_said_of_a_wrong_formula(text, words):
    verdict = symrel.check(BRIDGE, text)
    assert not verdict.correct
    assert words in verdict.message


def test_the_reading_of_events_can_be_fixed():
    assert "cannot be put in" in symrel.check(BRIDGE, PATHS).message
    assert symrel.check(BRIDGE, f"R = {PATHS}", boolean=True)
    assert not symrel.check(BRIDGE, PATHS, boolean=False)


@pytest.mark.parametrize(
    "text",
    [
        "C_3^2 p^2 q + C_3^3 p^3",
        "C_3^2p^2q + C_3^0p^3",
        "C^2_3 p^2 q + p^3",
        "C^3_2 p^2 q + p^3",
        "p^2 C_{4-1}^{2} q + p^3",
        r"R = \sum_{k=2}^{n} C_n^k p^k q^{n-k}",
        r"\sum_{i=2}^{3} C^i_n R^i (1-R)^{n-i}",
        r"1 - \sum_{i=0}^{1} C_{3}^{3 - i}p^iq^{3-i}",
    ],
)
def test_the_textbooks_c_is_a_binomial_coefficient(text):
    verdict = symrel.check(symrel.from_boolean("atleast(2, A, B, C)"), text)
    assert verdict and "was read as a binomial coefficient" in str(verdict)
    assert not symrel.check(symrel.from_boolean("A | B | C"), text)


def test_c_is_not_guessed_at():
    pair = symrel.series("a", "b")
    assert symrel.check(pair, "R = C_3^2, C_3 = p")
    assert symrel.check(symrel.with_symbols(pair, {"a": "C_3", "b": "C_3"}), "C_3^2")
    with pytest.raises(symrel.InputError, match="which number of this C is the total"):
        symrel.check(pair, r"\sum_{k=0}^{2} C_{2-k}^k p^k")


def test_binomials_sums_and_products():
    voting = symrel.from_boolean("atleast(2, 1, 2, 3)")
    assert symrel.check(voting, r"\sum_{k=2}^3 \binom{3}{k} p^k q^{3-k}")
    assert not symrel.check(voting, r"\sum_{k=1}^3 \binom{3}{k} p^k q^{3-k}")
    assert symrel.check(voting, r"\binom{3}{2} p^2 q + \frac{3!}{6} p^3")
    assert symrel.check(symrel.from_paths([[1], [2], [3]]), r"1 - \prod_{i=1}^{3} x_i'")
    with pytest.raises(symrel.InputError, match="how far"):
        symrel.check(BRIDGE, r"\prod_{i=1}^{2} p_i \prod_{j=3}^{4} q_j")
    for text in (r"\binom{1000000000}{500000000}", r"\sum_{k=2}^3 \binom{9^{9^9}}{k}", r"\sum_{i=1}^{2}" * 30 + "p"):
        with pytest.raises(symrel.LimitError):
            symrel.check(BRIDGE, text)
