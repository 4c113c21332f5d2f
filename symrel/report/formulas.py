"""The sections with the equation: the one that a reader can follow, a method's own, and their working."""

from collections.abc import Iterator
from fractions import Fraction
from math import inf

from symrel import figures
from symrel.document import Block, Display, Document, Figure, Heading, Math, Panel, Paragraph, Row, Table, Text
from symrel.document.lines import break_lines, measure
from symrel.document.mathml import split_outside_groups
from symrel.explaining.approximation import closest, described, explain_or_approximate
from symrel.expression.evaluate import part_values
from symrel.formula import Formula
from symrel.methods.record import Cases
from symrel.printing.remarks import lead
from symrel.report import pictures
from symrel.report.subject import Subject
from symrel.report.wording import in_prose, near_one

# No line holds more operations than this, so a larger formula need not be laid out to learn that it is too long.
MOST_PER_LINE = 50
_LINES_PER_PAGE_ROW = 7  # Of `max_lines`. By default, that is a page.
_WIDEST_LEFT_SIDE = 18
_WORST_ERROR = 0.2
_MOST_PIVOTS_DRAWN = 8
_METHODS = {
    "auto": "A search over decision diagrams",
    "frontier": "The frontier method",
    "cut-matrix": "The cut matrix method of Kim and Oh",
    "domination": "The domination method of Rhie",
    "bdd": "The decision diagram method of Jo and Hwang",
    "sdp": "A sum of disjoint products",
    "grouped-sdp": "A sum of disjoint products with grouped complements",
    "valid-groups": "The method of valid groups",
    "inclusion-exclusion": "Inclusion–exclusion",
    "topological": "The topological formula of Satyanarayana and Prabhakar",
    "factoring": "Factoring",
    "dotson": "Dotson’s method",
}


def rows_of(subject: Subject, formula: Formula) -> list[list[str]]:
    """The rows of the result and of each part. None at all if they are past `max_lines`."""
    if len(formula._shown.nodes) > MOST_PER_LINE * subject.max_lines:
        return []
    groups = formula._rows(subject.notation, subject.width, meanings=False)
    if max(measure(group[0].partition(" &")[0]) for group in groups) > _WIDEST_LEFT_SIDE:
        # Lined up at their signs, the right sides would have little room.
        whole = (
            " ".join(split_outside_groups(row, "&"))
            for (row,) in formula._rows(subject.notation, 10**9, meanings=False)
        )
        groups = [[f"&{line}" for line in break_lines(" ".join(row.split()), subject.width)] for row in whole]
    return groups if sum(map(len, groups)) <= subject.max_lines else []


def _display(subject: Subject, groups: list[list[str]]) -> Display:
    return Display([row for group in groups for row in group], f"eq:{subject.quantity}", len(groups[0]) - 1)


def _length(subject: Subject, formula: Formula) -> float:
    return sum(map(len, rows_of(subject, formula))) + len(formula._shown.parts) or inf


def fits_page(subject: Subject, formula: Formula) -> bool:
    return _length(subject, formula) <= max(subject.max_lines // _LINES_PER_PAGE_ROW, 1)


def readable(subject: Subject) -> Formula:
    """The exact explanation, unless it would run past a page and a fair approximation is far shorter."""
    letter = subject.letter if subject.quantity == "reliability" else None
    formula = explain_or_approximate(subject.system, subject.quantity, letter=letter)[0]
    if formula.order is not None or fits_page(subject, formula):
        return formula
    short = subject.attempt("", lambda: closest(subject.system))
    is_better = short is not None and 2 * _length(subject, short) <= _length(subject, formula)
    return short if short is not None and is_better and (short.error or 0) <= _WORST_ERROR else formula


def add_explanation(document: Document, subject: Subject, formula: Formula, is_worked: bool) -> None:
    """The formula of `explain` or of `approximate`. Its first pivot is drawn, unless the working will draw them all."""
    if not (groups := rows_of(subject, formula)):
        subject.left_out.append("the equation")
        return
    document.add(Heading("Equation"))
    word = "probability of the top event" if subject.is_fault_tree else subject.word("unreliability")
    if formula.order is None:
        document.say(f"The {subject.word('reliability') if formula.quantity == 'reliability' else word} is exactly")
    else:
        document.say(f"An exact equation would be too long to follow. The {word} is approximately")
    document.add(_display(subject, groups))
    if formula.order is not None:
        remark = " The result above does not rest on this approximation." * bool(subject.floats)
        document.add(Paragraph(described(formula, None) + remark))
    if formula._shown.parts:
        document.add(_meanings(subject, formula))
    if formula.order is None and not is_worked:
        pivots = (block for block in formula.working._record.blocks if isinstance(block, Cases))
        if pivot := next(pivots, None):
            document.add(*_cases(subject, pivot))


def _meanings(subject: Subject, formula: Formula) -> Table:
    parts = sorted(formula._shown.parts, key=lambda part: part.rank)
    leads = {lead(part) for part in parts}
    header: list[Text] = ["Part", lead(parts[0]).capitalize() if len(leads) == 1 else "Meaning"]
    rows: list[Row] = [
        [Math(subject.notation.part(part)), f"{lead(part)} " * (len(leads) > 1) + part.meaning] for part in parts
    ]
    if subject.floats:
        # In fractions, a part that is 1 minus a product keeps its digits.
        exact = [(Fraction(q), 1 - Fraction(q)) if q < p else (1 - Fraction(p), Fraction(p)) for q, p in subject.floats]
        values = part_values(formula._shown, exact, Fraction)
        header.append("Value")
        rows = [[*row, near_one(values[part.name])] for row, part in zip(rows, parts, strict=True)]
    return Table("The parts of the equation.", header, rows)


def add_program(document: Document, subject: Subject, formula: Formula, is_simplified: bool, is_worked: bool) -> None:
    """The formula of `derive`."""
    document.add(Heading("Equation"))
    quantity = subject.word(subject.quantity)
    source = _METHODS.get(formula.method, formula.method) + ", then simplified," * is_simplified
    multiplications, additions = formula.ops
    counts = f"{in_prose(multiplications, 'multiplication')} and {in_prose(additions, 'addition')}"
    if named := formula._expression.named:
        counts += f", with {in_prose(len(named), 'named part')} counted once"
    cost = f"It takes {counts}. Written flat, it has {in_prose(formula.terms, 'term')}."
    if groups := rows_of(subject, formula):
        document.say(f"{source} gives the exact {quantity}:")
        document.add(_display(subject, groups))
        document.say(cost)
    else:
        document.say(f"{source} gives an exact formula for the {quantity}, which is too long to print. {cost}")
    if formula.method == "bdd" and not is_worked:
        document.add(*_diagram(subject, formula))


def add_working(document: Document, subject: Subject, formula: Formula) -> None:
    document.add(Heading("Working"))
    pivots = 0
    for block in formula.working._typeset(subject.notation.style):
        if not isinstance(block, Cases):
            document.add(block)
        elif (pivots := pivots + 1) <= _MOST_PIVOTS_DRAWN:
            document.add(*_cases(subject, block))
    document.add(*_diagram(subject, formula))


def _cases(subject: Subject, pivot: Cases) -> Iterator[Block]:
    drawn = [figures.case_picture(subject.system, case.working, case.failed, case.within) for case in pivot.cases]
    panels = [Panel(picture, case.caption) for picture, case in zip(drawn, pivot.cases, strict=True) if picture]
    if len(panels) == len(drawn):
        yield Figure("The cases of a pivot. What is known to work is bold, and what has failed is dotted.", panels)


def _diagram(subject: Subject, formula: Formula) -> Iterator[Block]:
    if (diagram := formula.working._record.diagram) is None:
        return
    if picture := figures.decision_picture(subject.system, diagram):
        yield pictures.figure(picture)
    else:
        subject.left_out.append("the drawing of the decision diagram")
