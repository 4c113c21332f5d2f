import json

from symrel.document import Display, Document, Listing, Math, Name, Number, Paragraph, Table
from symrel.document.results import Equality, equalities, render


class Life:
    def blocks(self):
        return [
            Paragraph(("For ", Name("R&D"), ",")),
            equalities([Equality(Math(r"\mu", "mu"), Number("1.5e-07"), "per hour")]),
            Table("Only a report has captions.", ["Time", Math("R(t)")], [[1, Number("0.5")]]),
        ]

    def to_dict(self):
        return {"mu": 1.5e-07}


def test_one_result_in_each_format():
    assert render(Life(), "text") == "For R&D,\nmu = 1.5e-07 per hour\n\ntime  R(t)\n   1  0.5"
    assert json.loads(render(Life(), "json")) == {"mu": 1.5e-07}
    source = render(Life(), "latex")
    assert source.startswith("For R\\&D,\n\\begin{align*}\n\\mu &= 1.5 \\times 10^{-7}\\ \\text{per hour}\n")
    assert r"Time & $R(t)$ \\" in source


def test_a_document_takes_the_same_blocks():
    document = Document("")
    document.add(*Life().blocks(), Listing(lambda: "Only for the terminal."))
    assert list(map(type, document.blocks)) == [Paragraph, Display, Table]
