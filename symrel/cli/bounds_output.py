"""The table and the JSON of `symrel bounds`. Every printed bound is rounded outwards."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from fractions import Fraction
from math import inf

from symrel.analysis.bounds.bounding import Bounding, Bounds
from symrel.analysis.bounds.measures import exact_number, to_float
from symrel.analysis.bounds.states import State
from symrel.cli.flow_tables import differences, json_level, json_units, level_text, unit_name
from symrel.document import Number, Row, Table, as_latex, as_text
from symrel.document.numerals import decimal, latex_number
from symrel.phrases import counted
from symrel.printing.infix import Syntax
from symrel.printing.notation import Notation
from symrel.systems import System

_EXACT_DIGITS = 15
_RESULT_DIGITS = 12
_TABLE_DIGITS = 6
# Where the units' names are longer than this together, a state is shown by a few of its differences from the first.
_LONGEST_NAMES = 22
_MOST_DIFFERENCES = 4
_AT_MOST = r"\le"


def _rounded(value: float | Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Number:
    return Number(decimal(value, digits, rounding=rounding, plain_digits=_RESULT_DIGITS))


def _limits(found: Bounds, digits: int) -> list[Number]:
    return [_rounded(found.lower, digits, ROUND_FLOOR), _rounded(found.upper, digits, ROUND_CEILING)]


def _table(system: System, bounding: Bounding, shown: list[int]) -> Table:
    names = ", ".join(map(unit_name, system.components))
    whole = len(names) <= _LONGEST_NAMES

    def pass_row(number: int) -> Row:
        scope, found = bounding.passes[number - 1]
        gap = _rounded(found.upper - found.lower, 2, ROUND_CEILING)
        return [number, scope, Number(f"{found.states:,}"), gap, *_limits(found, _RESULT_DIGITS)]

    def state_row(number: int) -> Row:
        state, found = State(bounding.ledger, number - 1), bounding.stage(number)
        return [
            Number(f"{number:,}"),
            _levels(system, bounding, state, whole),
            _rounded(state.probability, _TABLE_DIGITS),
            Number(level_text(state.value)),
            _rounded(found.coverage, _TABLE_DIGITS, ROUND_FLOOR),
            *_limits(found, _TABLE_DIGITS),
        ]

    head = ["pass", "diagram of", "states", "gap"]
    if not bounding.passes:
        levels = f"levels of {names}" if whole else "changes from state 1"
        head = ["state", levels, "probability", "flow" if system.structure.flow else "works", "coverage"]
    rows = list(map(pass_row if bounding.passes else state_row, shown))
    if shown[-1] > len(shown):
        rows.insert(-1, [])
    return Table("", [*head, "lower", "upper"], rows)


def _levels(system: System, bounding: Bounding, state: State, whole: bool) -> str:
    levels = list(state.levels.values())
    if whole:
        return ", ".join(map(level_text, levels))
    changes = differences(system, levels, list(State(bounding.ledger, 0).levels.values()))
    return ", ".join([*changes[:_MOST_DIFFERENCES], *["..."] * (len(changes) > _MOST_DIFFERENCES)]) or "none"


def _account(found: Bounds) -> str:
    states = counted(found.states, "state")
    source = f"diagrams of up to {states} a level" if found.method == "diagram" else states
    return f"From {source}, with a coverage of {_rounded(found.coverage, _RESULT_DIGITS, ROUND_FLOOR).text}."


def _figures(found: Bounds, exact: bool) -> list[str]:
    """One figure if the bounds have met, and otherwise both."""
    if found.lower == found.upper:
        return [str(found.lower) if exact else _rounded(found.lower, _EXACT_DIGITS).text]
    return [str(found.lower), str(found.upper)] if exact else [each.text for each in _limits(found, _RESULT_DIGITS)]


def _statement(letter: str, figures: list[str], sign: str) -> str:
    return f"{letter} = {figures[0]}" if len(figures) == 1 else f" {sign} {letter} {sign} ".join(figures)


def in_text(system: System, bounding: Bounding, shown: list[int], exact: bool) -> str:
    found = bounding.result
    result = _statement(Syntax(system.components).left_side(found.quantity), _figures(found, exact), "<=")
    table = f"{as_text(_table(system, bounding, shown))}\n\n" if shown else ""
    return f"{table}{_account(found)}\n{result}"


def in_latex(system: System, bounding: Bounding, shown: list[int], exact: bool) -> str:
    found = bounding.result
    letter = Notation(system.components).left_side(found.quantity)
    lines = [_account(found), rf"\[ {_statement(letter, list(map(latex_number, _figures(found, exact))), _AT_MOST)} \]"]
    if shown:
        opening = r"\begin{center}\footnotesize\setlength{\tabcolsep}{4pt}"
        lines[:0] = [opening, as_latex(_table(system, bounding, shown)), r"\end{center}"]
    return "\n".join(lines)


def as_data(system: System, bounding: Bounding, shown: list[int], exact: bool) -> dict[str, object]:
    def entry(found: Bounds) -> dict[str, object]:
        limits = {"lower": _as_json(found.lower, -inf), "upper": _as_json(found.upper, inf)}
        return {**limits, "states": found.states, "coverage": float(found.coverage)}

    found = bounding.result
    data = {"quantity": found.quantity, "method": found.method, **entry(found)}
    if exact:
        data["exact"] = {name: str(getattr(found, name)) for name in ("lower", "upper", "coverage")}
    rows = [entry(bounding.stage(number)) for number in shown]
    if not bounding.passes:
        data["components"] = json_units(system)
        for row, number in zip(rows, shown, strict=True):
            state = State(bounding.ledger, number - 1)
            row.update(levels=list(map(json_level, state.levels.values())), probability=float(state.probability))
            row.update(value=json_level(state.value), heap_size=state.heap_size)
    return {**data, "rows": rows}


def _as_json(value: float | Fraction, towards: float) -> float:
    """The float that prints as the value itself, or else one on its outer side."""
    return float(value) if exact_number(float(value)) == value else to_float(Fraction(value), towards)
