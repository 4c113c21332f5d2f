import re
import zipfile
from decimal import ROUND_CEILING
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

import symrel
from symrel.document import (
    Display,
    Document,
    Facts,
    Heading,
    Math,
    Name,
    Number,
    Paragraph,
    SetOf,
    Table,
    as_latex,
    as_text,
    html,
    latex,
    listed,
    plain,
    word,
)
from symrel.document.escaping import math_text
from symrel.document.lines import break_lines
from symrel.document.mathml import mathml
from symrel.document.numerals import decimal
from symrel.document.spelling import own_scripts
from tests.document.opening import in_browser, in_office, needs_browser, needs_office, pdf_pages
from tests.printing.typesetting import ODD_NAMES, needs_tex, typeset
from tests.support import PAPERS, paper_system

MARKUP = ["<script>alert(1)</script>", "</td><b>x", "&amp;", "<w:p/>", "**b**", r"\href{x}{y}"]
NUMBERS = Table("Numbers", ["name", "value"], [["a", Number("0.5")], ["b", Number("120.25")], ["c", Number("1.5e-07")]])


def with_odd_names():
    names = [each for each in map(str, [*MARKUP, *ODD_NAMES]) if len(each) < 50]
    rows = [[Name(name), Math(f"p_{{{math_text(name)}}}")] for name in names]
    blocks = [
        Heading(Name(MARKUP[0])),
        Facts([("Names", listed([*map(Name, names[:20])]))]),
        Display(
            [rf"R &= p_{{{math_text('서울 & <b>')}}} + (\binom{{3}}{{2}} (1 - q_{{1}})^{{2}}", r"&\quad + q_{2})^{3}"],
            "eq:r",
        ),
        Table("Names", ["name", "symbol"], rows),
        NUMBERS,
    ]
    return Document(Name("Köln <i>& 서울"), "Summary.", blocks)


@given(st.floats(allow_nan=False), st.integers(1, 15))
def test_a_decimal_is_what_the_general_format_gives(value, digits):
    assert decimal(value, digits) == f"{value + 0.0:.{digits}g}"


def test_a_decimal_keeps_what_a_float_cannot():
    assert decimal(Fraction(1, 10**400), 3, padded=True) == "1.00e-400"
    assert decimal(Fraction(1, 3), 2, rounding=ROUND_CEILING) == "0.34"


def test_one_table_in_text_and_in_latex():
    table = Table("", ["link", Math("I_{B}", "birnbaum")], [[Name("a&b"), Number("12.5")], [], [Name("\x1b"), 3]])
    assert as_text(table).splitlines() == ["link  birnbaum", "a&b   12.5", "...", r"\x1b   3"]
    assert as_latex(table).splitlines()[2:5] == [r"link & $I_{B}$ \\", r"\hline", r"a\&b & $12.5$ \\"]


def test_decimals_line_up_in_text():
    assert {line.index(".") for line in as_text(NUMBERS).splitlines()[1:]} == {9}


def test_no_line_of_text_breaks_inside_a_set_or_a_product():
    sets = listed([SetOf([*map(str, range(start, start + 7))]) for start in range(30)])
    assert all(line.count("{") == line.count("}") for line in plain.fragment([Paragraph(sets)]).splitlines())
    products = Math("", " + ".join(["x_1 x_2' x_3 x_4 x_5 x_6"] * 20))
    assert all(line.count("x") % 6 == 0 for line in plain.fragment([Paragraph(products)]).splitlines())


@given(st.lists(st.integers(1, 6), min_size=1, max_size=30), st.integers(25, 80))
def test_no_line_of_a_display_breaks_inside_a_product_of_symbols(sizes, width):
    terms = [" ".join(f"p_{{{each}}}" for each in range(size)) for size in sizes]
    lines = break_lines(" + ".join(terms), width)
    assert [term for line in lines for term in line.removeprefix(r"\quad + ").split(" + ")] == terms


@needs_tex
def test_the_working_of_arpa_has_whole_sets_on_the_page(tmp_path):
    formula = symrel.derive(paper_system("jo-hwang-arpa"), "bdd", order=PAPERS["jo-hwang-arpa"]["path_order"])
    typeset(latex.write(Document("Working", "", formula.working.typeset("paper"))), tmp_path)
    lines = "\n".join(pdf_pages(tmp_path / "page.pdf")).splitlines() + str(formula.working).splitlines()
    assert sum("{" in line for line in lines) > 10
    assert all(line.count("{") == line.count("}") for line in lines)


@needs_tex
def test_a_heading_is_never_last_on_its_page(tmp_path):
    document = Document("Title")
    for number in range(60):
        rows = [[row, "words " * 20] for row in range(1 + number * 7 % 23)]
        document.add(Heading("Heading"), Table("Caption", ["a", "b"], rows) if number % 2 else Paragraph("text " * 90))
    typeset(latex.write(document), tmp_path)
    last_lines = [
        page.strip().rstrip("0123456789").strip().splitlines()[-1] for page in pdf_pages(tmp_path / "page.pdf")
    ]
    assert len(last_lines) > 5
    assert not [line for line in last_lines if "Heading" in line or "Caption" in line]


def test_mathml_keeps_names_as_text():
    with own_scripts():
        root = ElementTree.fromstring(mathml(rf"R &= p_{{{math_text('서울 & #1')}}} \\ &\quad + q^{{2}}"))
    assert [each.text for each in root.findall(".//{*}mtext")] == ["서울 & #1"]
    assert len(root.findall(".//{*}mtr")) == 2
    with pytest.raises(symrel.InputError, match="nosuch"):
        mathml(r"\nosuch")


@needs_browser
def test_a_browser_shows_names_as_text_and_lines_decimals_up(tmp_path):
    with own_scripts():
        (tmp_path / "page.html").write_text(html.write(with_odd_names()), encoding="utf-8")
    page = in_browser(tmp_path / "page.html")
    assert all(name in page["text"] for name in [*MARKUP, "서울", "東京", "القاهرة", "Köln <i>& 서울"])
    assert (page["scripts"], page["outside"], page["too_wide"]) == (0, 0, 0)
    assert "merror" not in page["tags"]
    assert len(set(page["last_points"][-3:])) == 1


@needs_office
def test_word_has_native_equations_and_names_as_text(tmp_path):
    with own_scripts():
        content = word.write(with_odd_names())
        assert word.write(with_odd_names()) == content
    (tmp_path / "page.docx").write_bytes(content)
    body = ElementTree.fromstring(zipfile.ZipFile(tmp_path / "page.docx").read("word/document.xml"))
    assert "서울 &<b>" in "".join(body.find(".//{*}oMathPara").itertext()).replace(" <", "<")
    assert len(body.findall(".//{*}tbl")) == 3
    shown = ElementTree.parse(in_office(tmp_path, "fodt", tmp_path / "page.docx")[0]).getroot()
    assert shown.find(".//{*}merror") is None
    text = "".join(shown.itertext())
    assert "¿" not in text
    assert all(name in text for name in [*MARKUP, "서울", "東京", "Москва"])
    assert re.search(r"Table\s+2: Numbers", text)
