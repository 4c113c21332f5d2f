import re
import sys
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symrel
from symrel.document import Math
from symrel.document.lines import break_lines, measure
from symrel.document.results import Equality, as_source, equalities
from symrel.printing import polynomials
from tests.networks import systems
from tests.printing.typesetting import article, needs_tex, odd_system, typeset
from tests.support import PAPERS, grid, paper_system

LAYOUT = r"\\(begin|end)\{\w+\*?\}|\\(begingroup|endgroup|allowdisplaybreaks|notag|q?quad|times)|\\label\{.*?\}|\\\\|&"


def value_of(latex, values):
    """Read the plain style as a person would, with Python doing the arithmetic."""
    text = re.sub(LAYOUT, " ", latex).replace(r"\text{where}", " ").replace(r"\cdot", " ")
    text = re.sub(r"([pqw])_\{(\w+)\}", r"\1_\2", text)
    result, *parts = re.split(r"(w_\d+) +=", re.sub(r"^\s*[RU] +=", "", text))
    values = dict(values)
    for name, body in [*zip(parts[::2], parts[1::2], strict=True), ("result", result)]:
        values[name] = eval(re.sub(r"(?<=[\w)]) (?=[\w(])", "*", " ".join(body.split())), {}, values)
    return values["result"]


def arpa_sum():
    case = PAPERS["jo-hwang-arpa"]
    return symrel.derive(paper_system("jo-hwang-arpa"), "bdd", order=case["path_order"]).flat()


def case3():
    return symrel.derive(paper_system("rhie-case3"), "domination", quantity="unreliability")


def bracketed_product(pairs=40):
    graph = nx.MultiGraph([(node, node + 1) for node in range(pairs)] * 2)
    return symrel.derive(symrel.two_terminal(graph, 0, pairs), "frontier")


@given(systems(), st.sampled_from([None, 10, 23, 60]), st.booleans(), st.sampled_from(["reliability", "unreliability"]))
def test_every_layout_has_the_right_value(case, width, flat, quantity):
    formula = symrel.derive(case.system, "frontier", quantity=quantity)
    formula = formula.flat() if flat else formula
    values = {f"p_{name}": p for (_, name), p in case.p.items()}
    values |= {f"q_{name}": 1 - p for (_, name), p in case.p.items()}
    for text in (formula.latex(width=width), formula.equation(width=width), formula.equation("eq:r", width=width)):
        assert value_of(text, values) == case.value(quantity)


@pytest.mark.parametrize("style", ["plain", "capital", "prime", "sets"])
@pytest.mark.parametrize("width", [30, 45, 80])
def test_breaking_adds_only_layout_and_keeps_to_the_width(style, width):
    for formula in (arpa_sum(), case3(), bracketed_product()):
        broken = formula.latex(style, width=width)
        assert re.sub(rf"{LAYOUT}|\s", "", broken) == formula.latex(style).replace(" ", "")
        assert (
            max(measure(row.removeprefix("&").removesuffix("\\\\")) for row in broken.splitlines()[1:-1])
            <= width + 1e-9
        )


def test_a_formula_without_parts_is_one_plain_line():
    formula = symrel.derive(
        paper_system("jo-hwang-bridge"), "bdd", order=PAPERS["jo-hwang-bridge"]["path_order"]
    ).flat()
    assert re.sub("[{}]", "", formula.latex("prime")) == PAPERS["jo-hwang-bridge"]["bdd"]["formula"]
    assert formula.latex(width=200) == formula.latex() == sympy.latex(formula)


def test_a_flat_sum_breaks_only_between_terms():
    rows = arpa_sum().latex(width=50).splitlines()[2:-1]
    assert len(rows) > 20
    assert all(row.startswith(r"& \quad + ") for row in rows)


def test_a_product_breaks_between_its_brackets():
    rows = bracketed_product().latex(width=50).splitlines()[2:-1]
    assert len(rows) > 5
    assert all(row.startswith(r"& \qquad \times (") for row in rows)


def test_nothing_breaks_inside_braces():
    assert break_lines(r"p_{\text{a + b, (c}} q_{\text{d \} e}}", 5) == [
        r"p_{\text{a + b, (c}}",
        r"\qquad \times q_{\text{d \} e}}",
    ]


def test_parts_are_defined_once_under_where_and_the_formula_is_numbered():
    formula = symrel.derive(grid(3), "frontier")
    before, after = formula.equation("eq:grid").split(r"\text{where}")
    assert before.count(r"\label{eq:grid}") == 1
    assert all(r"\notag" in row for row in after.splitlines() if "&" in row)
    assert re.findall(r"w_\{(\d+)\} &=", after) == [name[2:] for name, _ in formula.to_dict()["steps"]]


def test_the_web_forms_use_only_what_mathjax_and_katex_both_know():
    known = {"begin", "end", "text", "quad", "qquad", "times", "displaystyle"}
    for formula in (symrel.derive(grid(3), "frontier"), bracketed_product(), arpa_sum()):
        for text in (formula.latex(), formula.latex(width=30), formula._repr_latex_()):
            assert set(re.findall(r"\\([A-Za-z]+)", text)) <= known
            assert "[" not in text
            assert "\n\n" not in text


def test_a_notebook_summarises_a_huge_formula():
    formula = symrel.derive(grid(6), "frontier")
    assert len(formula._repr_latex_()) < 200
    assert f"{formula.ops.multiplications:,} multiplications" in formula._repr_latex_()


def test_a_number_after_a_factor_gets_a_dot():
    graph = nx.MultiGraph()
    graph.add_edge("s", "t", capacity=Fraction(5, 2))
    graph.add_edge("s", "t", capacity=3)
    text = symrel.derive(symrel.flow(graph, "s", "t"), "frontier", quantity="expected-flow").latex()
    assert r"\frac{11}{2}" in text
    assert not re.search(r"[})] (\d|\\frac)", text)


@pytest.mark.parametrize("arguments", [{"width": 3}, {"width": "60"}, {"width": 60.0}, {"label": "a}b"}, {"label": 1}])
def test_bad_layout_arguments_are_refused(arguments):
    with pytest.raises(symrel.InputError, match=next(iter(arguments))):
        bracketed_product(2).equation(**arguments)


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="latex2sympy2 does not import on Python 3.13")
@pytest.mark.filterwarnings("ignore")
def test_latex2sympy2_reads_small_formulas_back():
    from latex2sympy2 import latex2sympy

    def read_back(formula):
        read = latex2sympy(formula.latex())
        read = read.xreplace({each: sympy.Symbol(re.sub("[{}]", "", each.name)) for each in read.free_symbols})
        assert sympy.expand(read.doit() - formula.to_sympy("pq")) == 0

    for method in ("frontier", "sdp", "grouped-sdp", "inclusion-exclusion", "bdd"):
        read_back(symrel.derive(paper_system("rhie-bridge"), method).flat())
    read_back(symrel.derive(paper_system("rhie-bridge"), "domination", quantity="unreliability"))
    read_back(bracketed_product(6))
    read_back(symrel.derive(symrel.from_boolean("1 & (2 | 3 & (4 | 12))"), "frontier"))


@needs_tex
@pytest.mark.parametrize("options", ["10pt", "12pt"])
def test_equations_fit_a_plain_article_and_break_across_pages(options, tmp_path):
    nested = symrel.derive(grid(4), "frontier")
    coefficients = [int(each) for each in symrel.polynomial(grid(5)).all_coeffs()[::-1]]
    displays = [
        *(arpa_sum().equation(style=style) for style in ("plain", "capital", "prime", "sets")),
        arpa_sum().equation("eq:arpa", style="capital", boolean=True),
        case3().equation("eq:rhie", style="paper"),
        case3().equation(),
        nested.equation("eq:grid"),
        bracketed_product().equation(),
        symrel.derive(odd_system(), "frontier").equation(),
        *(
            as_source([equalities([Equality(Math("R"), Math(" ".join(form(coefficients, True))))])])
            for form in (polynomials.power_form, polynomials.factored_form)
        ),
    ]
    assert typeset(article("\n\nThen\n".join(displays), options), tmp_path) > 15


@needs_tex
def test_the_right_hand_side_goes_in_any_mathematics(tmp_path):
    text = symrel.derive(paper_system("kim-oh-undirected"), "frontier").latex(width=40)
    wrappers = [
        "$R = %s$",
        r"\[ R = %s \]",
        r"\begin{equation} %s \end{equation}",
        r"\begin{align*} R &= %s \end{align*}",
    ]
    assert typeset(article("\n\n".join(wrapper % text for wrapper in wrappers)), tmp_path) <= 2


@needs_tex
def test_a_display_of_very_many_lines_compiles(tmp_path):
    formula = symrel.derive(grid(5), "frontier")
    assert formula.equation().count(r"\begin{align*}") > 1
    assert typeset(article(formula.equation("eq:long")), tmp_path) > 10
