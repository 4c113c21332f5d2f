"""The table of symbols and values, with only the columns that say something."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from symrel.analysis.values.wording import amount
from symrel.document import Document, Math, Name, Table, Text, listed
from symrel.document.lines import measure
from symrel.expression import FAILS, WORKS
from symrel.model.components import Component, label
from symrel.model.laws import PeriodicTest, Weibull
from symrel.model.numbers import Value, is_sympy
from symrel.model.values import stated_mttr, stated_rate
from symrel.printing.sympy_latex import sympy_latex
from symrel.report.subject import Subject
from symrel.report.wording import near_one, numeral, some

_Column = tuple[Text, Callable[[int], Text]]
_LINES_PER_ROW = 2  # Of `max_lines`.
_ROWS_IN_SUMMARY = 20
_MOST_LEVELS = 30
_WIDEST_CELL = 24
_MOST_WITH_PLAIN_SYMBOLS = 30


def add_components(document: Document, subject: Subject, opening: Text, used: Sequence[int]) -> None:
    """Of very many, only those are listed that are `used` in the equation."""
    everyone, noun = range(len(subject.system.components)), subject.noun
    shown: Sequence[int] = everyone
    which = f"the {noun}s"
    if len(everyone) > subject.max_lines // _LINES_PER_ROW:
        shown, which = used, f"the {noun}s that stand in the equation"
        if not 0 < len(used) <= subject.max_lines:
            shown = everyone[:_ROWS_IN_SUMMARY]
            which = f"the first {len(shown)} of the {len(everyone):,} {noun}s"
    columns, shared = _name_columns(subject), []
    for name, cell in _value_columns(subject):
        if len(everyone) < 3 or any(cell(each) != cell(0) for each in everyone):
            columns.append((name, cell))
        elif cell(0) != "":
            shared.append(_stated(name, cell(0)))
    columns = [(name, cell) for name, cell in columns if any(cell(each) != "" for each in shown)]
    text = [opening, (f"Every {noun} has ", listed(shared), ". ") if shared else ""]
    if len(columns) > 1:
        document.say(*text, f"{document.next_table} lists {which}.")
        rows = [[cell(index) for _, cell in columns] for index in shown]
        document.add(Table(f"The {noun}s and their symbols.", [_capital(name) for name, _ in columns], rows))
    else:
        document.say(*text)


def _stated(heading: Text, cell: Text) -> Text:
    """p = 0.9, or from the heading "MTTR (hours)", MTTR 12 hours."""
    if not isinstance(heading, str):
        return heading, "\u00a0=\u00a0", cell
    name, _, unit = heading.removesuffix(")").partition(" (")
    return name, " ", cell, f" {unit}" * bool(unit)


def _capital(text: Text) -> Text:
    return text[0].upper() + text[1:] if isinstance(text, str) else text


def _name_columns(subject: Subject) -> list[_Column]:
    system, notation, components = subject.system, subject.notation, subject.system.components

    def symbol(index: int) -> Text:
        own, levels = components[index].own, components[index].levels
        side = own.side if own else FAILS if subject.is_fault_tree else WORKS
        written = notation.symbol(index, side if levels is None else len(levels) - 1)
        if components[index].share:
            written = notation.symbol(index, FAILS)
        return Math(written) if measure(written) <= 2 * _WIDEST_CELL else ""

    def described(index: int) -> Text:
        each = components[index]
        if each.standby:
            return listed([*map(_spare, each.standby.spares)], ", then ", ", then ")
        if each.kind == "group":
            held = (needs[0] for needs in system.needs if index in needs[1:])
            return "fails ", some([subject.component_names[member] for member in held])
        if each.share and each.kind == "cause":
            return "fails ", listed([Name(label(member)) for member in each.share.members])
        if each.share:
            return "fails alone; from all causes, ", Math(notation.total(index, each.own.side if each.own else FAILS))
        return Name(str(each.attributes["label"])) if each.attributes.get("label") not in (None, "", each.name) else ""

    network = system.structure.network
    both_ways = {link.name: link.both_ways for link in network.links} if network else {}

    def ends(index: int) -> Text:
        if not (pair := components[index].ends):
            return ""
        joint = " – " if both_ways.get(components[index].name, True) else ("\u00a0", Math(r"\to", "->"), " ")
        return Name(label(pair[0])), joint, Name(label(pair[1]))

    columns: list[_Column] = [(subject.noun.title(), subject.component_names.__getitem__)]
    is_plain = all(subject.component_names[at].text == each.suffix for at, each in enumerate(components))
    if notation.customised or system.symbols.has_own or not is_plain or len(components) <= _MOST_WITH_PLAIN_SYMBOLS:
        columns.append(("Symbol", symbol))
    if len({each.kind for each in components}) > 1:
        columns.append(("Kind", lambda index: components[index].noun))
    return [*columns, ("Ends", ends), ("Description", described)]


def _value_columns(subject: Subject) -> list[_Column]:
    system, weights, notation = subject.system, subject.weights, subject.notation
    unit = f" ({system.time_unit})" * bool(system.time_unit)
    per_unit = f" (per {system.time_unit.removesuffix('s')})" * bool(system.time_unit)

    def chance(index: int, outcome: int) -> Text:
        if subject.floats and len(row := subject.floats[index]) == 2 and outcome == WORKS:
            return near_one(row[WORKS], row[FAILS])
        return _cell(weights.rows[index][outcome]) if weights else ""

    def capacities(index: int) -> Text:
        flow = system.flow
        if flow is None:
            return ""
        cells: list[Text] = [*map(amount, flow.capacities.levels[index])]
        if not system.multistate:
            return cells[-1]
        if weights:
            cells = [(cell, "\u00a0(", chance(index, outcome), ")") for outcome, cell in enumerate(cells)]
        return listed(cells[::-1] if len(cells) <= _MOST_LEVELS else [*cells[:-_MOST_LEVELS:-1], "..."], ", ")

    def stated(read: Callable[[Component], Value]) -> Callable[[int], Text]:
        return lambda index: _cell(read(system.components[index]))

    columns: list[_Column] = [
        ("capacity" if not system.multistate else "capacities" + " and probabilities" * bool(weights), capacities),
        ("law", lambda index: _law(system.components[index])),
        (f"failure rate{per_unit}", stated(stated_rate)),
        ("Weibull shape", stated(lambda each: each.attributes.get("shape"))),
        (f"scale{unit}", stated(lambda each: each.attributes.get("scale"))),
        (f"MTTR{unit}", stated(stated_mttr)),
    ]
    if not system.multistate:
        outcomes = (FAILS,) if subject.is_fault_tree else (WORKS, FAILS)
        for each in outcomes:
            word = "probability" if subject.is_fault_tree else subject.word(("unreliability", "reliability")[each])
            columns.append(
                (word if system.symbols.has_own else Math(notation.generic(each)), partial(chance, outcome=each))
            )
    return columns


def _spare(spare: Component) -> Text:
    rate = stated_rate(spare)
    return Name(label(spare.name)), "" if rate is None else (" (rate ", _cell(rate), ")")


def _law(component: Component) -> Text:
    """The name of a law that the other columns do not describe."""
    law = component.attributes.get("law")
    if law is None or stated_rate(component) is not None:
        return ""
    return {PeriodicTest: "periodic test", Weibull: "Weibull"}.get(type(law), "a function of time")


def _cell(value: Value) -> Text:
    if is_sympy(value) and not value.is_Number:
        text = sympy_latex(value)
        return Math(text) if measure(text) <= _WIDEST_CELL else "(too long)"
    return "" if value is None else numeral(value if isinstance(value, Fraction) else float(value))
