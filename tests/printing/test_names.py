import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symrel
from symrel.document.escaping import latex_text, math_text
from symrel.document.spelling import GREEK, respell
from symrel.printing.notation import Notation
from tests.printing.typesetting import ODD_NAMES, article, needs_tex, odd_system, typeset
from tests.support import run_command


def parallel(*names):
    graph = nx.MultiGraph()
    for name in names:
        graph.add_edge("s", "t", name=name)
    return symrel.two_terminal(graph, "s", "t")


def either():
    return symrel.derive(parallel(1, 2), "sdp")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (7, "7"),
        ("e1", "e1"),
        ("x_3", "3"),
        ("AT&T #1", r"\text{AT\&T \#1}"),
        ("Köln", r"\text{Köln}"),
        ("Ko\u0308ln", r"\text{Köln}"),
        ("R_2", r"\text{R\_2}"),
        (r"\input{x}", r"{\backslash}\text{input\{x\}}"),
        ("서울-부산", r"\text{Seoul-Busan}"),
        ("Київ", r"\text{Kiiv}"),
        ("α1", r"{\alpha}\text{1}"),
        ("🚀", r"\text{:rocket:}"),
        ("東", r"\text{Dong}"),
        ("Αθήνα", r"\text{A}{\theta}{\eta}{\nu}{\alpha}"),
        ("a\u202e", r"\text{a[U+202E]}"),
        ("a--b", r"\text{a-{}-b}"),
        ("Washington, DC", r"\text{“Washington, DC”}"),
    ],
)
def test_a_name_as_a_subscript(name, expected):
    assert symrel.derive(parallel(name), "frontier").latex() == f"p_{{{expected}}}"


@given(st.lists(st.sampled_from([*ODD_NAMES, "1 (2)", "Seoul (2)"]) | st.text(max_size=3), min_size=1, unique=True))
def test_distinct_names_look_distinct(names):
    subscripts = Notation(parallel(*names).components).subscripts
    assert len({re.sub(r"^\\text\{(.*)\}$", r"\1", each) for each in subscripts}) == len(names)


def test_names_that_sound_alike_are_told_apart():
    assert Notation(parallel("東", "冬").components).subscripts == [r"\text{Dong}", r"\text{Dong (2)}"]


def test_a_name_that_needs_no_respelling_keeps_its_spelling():
    system = parallel("서울", "Seoul")
    written = dict(zip(system.names.of(3), Notation(system.components).subscripts, strict=True))
    assert written == {"Seoul": r"\text{Seoul}", "서울": r"\text{Seoul (2)}"}


@given(st.text())
def test_no_name_holds_a_command_of_its_own(name):
    ours = {"text", "backslash", "wedge", "sim", "vert", *GREEK.values()}
    assert respell(respell(name)).split() == respell(name).split()
    for text in (latex_text(name), math_text(name)):
        assert set(re.findall(r"\\([A-Za-z]+)", text)) <= ours
        assert not re.search(r"[%&#^_~\n]", re.sub(r"\\.", "", text))


@needs_tex
def test_every_character_compiles(tmp_path):
    codes = [*range(0x530), *range(0x1E00, 0x2200), *range(0x2200, 0x1FB00, 97)]
    lines = ["".join(map(chr, codes[start : start + 4])) for start in range(0, len(codes), 4)]
    body = "\n\n".join(rf"\noindent\rlap{{{latex_text(each)} $p_{{{math_text(each)}}}$}}" for each in lines)
    assert typeset(article(body), tmp_path) > 10


@pytest.mark.parametrize(
    ("style", "symbols", "expected"),
    [
        ("plain", {"p": "r", "q": r"\bar{r}"}, r"r_{1} + \bar{r}_{1} r_{2}"),
        ("plain", {"q": "1-p_#"}, "p_{1} + {(1-p_{1})} p_{2}"),
        ("plain", {"p": "A^{(#)}"}, "{A^{({1})}} + q_{1} {A^{({2})}}"),
        ("plain", {"p": "R_s"}, "{R_s}_{1} + q_{1} {R_s}_{2}"),
        ("plain", {1: r"\mathrm{pump}"}, r"p_{\mathrm{pump}} + q_{\mathrm{pump}} p_{2}"),
        ("plain", {"_2": "b"}, "p_{1} + q_{1} p_{b}"),
        ("plain", {"p_1": "A", "q_1": "1 - A"}, "A + {(1 - A)} p_{2}"),
        ("prime", {"p": "A"}, "A_{1} + A_{1}' A_{2}"),
        ("prime", {"q": "B"}, "x_{1} + B_{1} x_{2}"),
        ("sets", {"p": "a", "q": "u"}, "a(1) + u(1) a(2)"),
    ],
)
def test_chosen_symbols(style, symbols, expected):
    assert either().latex(style, symbols=symbols) == expected


def test_the_left_side_and_the_parts_can_be_renamed():
    text = symrel.derive(symrel.example("arpa"), "frontier").equation(symbols={"R": "R_{st}", "w": r"\omega"})
    assert "R_{st} &=" in text
    assert r"\omega_{1} &=" in text
    assert "w_" not in text


def test_a_boolean_function_is_not_called_a_probability():
    assert "S &= x_{1} + x_{1}' x_{2}" in either().equation(boolean=True)


@pytest.mark.parametrize(
    ("symbols", "message"),
    [
        ({"z": "a"}, "no symbol 'z'"),
        ({"p": "q"}, "both be written"),
        ({1: "2"}, "both be written"),
        ({"p_1": "R"}, "both be written"),
        ({"p": "$r$"}, "bare"),
        ({"p": "r % x"}, "bare"),
        ({"p": "}{"}, "bare"),
        ({"p": r"\bar{r"}, "never closed"),
        ({"p_1": "a#"}, "bare"),
        ({"p": ""}, "must be LaTeX"),
        (["p"], "mapping"),
    ],
)
def test_bad_symbols_are_refused(symbols, message):
    with pytest.raises(symrel.InputError, match=message):
        either().equation(symbols=symbols)


def test_a_part_may_not_take_a_components_symbol():
    with pytest.raises(symrel.InputError, match="w_1"):
        symrel.derive(symrel.example("arpa"), "frontier").latex(symbols={"w": "p"})


def test_symbols_on_the_command_line(capsys):
    arguments = ["example:bridge", "--format", "latex", "--symbol", "p=r", "--symbol", r"5=\ast"]
    ran = run_command(capsys, "derive", *arguments, "--method", "sdp")
    assert r"r_{1} r_{2}" in ran.out
    assert r"r_{\ast}" in ran.out


def test_check_reads_back_odd_names_in_every_style():
    system = odd_system(ODD_NAMES[:20])
    formula = symrel.derive(system, "frontier")
    for style in ("plain", "capital", "prime", "sets"):
        assert symrel.check(system, formula.equation("eq:a", style=style, width=30)).correct
