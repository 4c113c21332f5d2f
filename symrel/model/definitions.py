"""Named Boolean definitions, as text and files state them, and the gates that they become."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from symrel.errors import InputError, suggest
from symrel.expression import FAILS
from symrel.model.components import label
from symrel.model.gates import Gate, GateBuilder, Is

_OPERANDS = {"not": 1, "imply": 2, "iff": 2, "true": 0, "false": 0}


class StructureError(InputError):
    """A fault in the definitions as a whole. It has no place of its own, so a reader adds the name of the file."""


class Reference(NamedTuple):
    """The use of a name, which is another definition's or else a component's."""

    name: Hashable
    where: str = ""


class Term(NamedTuple):
    """A connective: and, or, not, xor, nand, nor, iff, imply, true, false, atleast (`least`) or cardinality."""

    connective: str
    operands: "tuple[Term | Reference, ...]" = ()
    least: int = 0
    most: int = 0


class Definition(NamedTuple):
    name: Hashable  # None for an expression that stands alone, which is the top.
    term: Term | Reference
    where: str = ""
    label: str = ""


def build_gates(
    definitions: Sequence[Definition], side: int, top: Hashable = None, events: Collection[Hashable] | None = None
) -> tuple[GateBuilder, int]:
    """The gates below the top, and the top's place. A name is true when it has the outcome `side`.

    With `events`, a name that is neither one of them nor defined is an error.
    """
    defined: dict[Hashable, Definition] = {}
    for each in definitions:
        if each.name in defined or (events is not None and each.name in events):
            first = f", first{_at(defined[each.name].where)}" if each.name in defined else ", as an event and as a gate"
            raise InputError(f"The name {each.name!r}{_at(each.where)} is defined twice{first}.")
        defined[each.name] = each
    uses = {name: list(_references(each.term)) for name, each in defined.items()}
    for name, references in uses.items() if events is not None else ():
        for used, where in references:
            if used not in defined and used not in (events or ()):
                raise InputError(
                    f"The name {used!r}{_at(where or defined[name].where)} is used by {name!r} but never defined."
                    + suggest(used, [*defined, *(events or ())])
                )
    _refuse_cycles(defined, uses)
    compiler = _Compiler(defined, side)
    return compiler.builder, compiler.compile(_choose_top(defined, uses, top))


def names_in(definitions: Sequence[Definition]) -> list[Hashable]:
    """The names that are used but not defined, under any top."""
    defined = {each.name for each in definitions}
    used = dict.fromkeys(use.name for each in definitions for use in _references(each.term))
    return [name for name in used if name not in defined]


def _at(where: str) -> str:
    return f" at {where}" if where else ""


def _references(term: Term | Reference) -> Iterator[Reference]:
    stack, seen = [term], set()
    while stack:
        term = stack.pop()
        if isinstance(term, Reference):
            yield term
        elif id(term) not in seen:
            seen.add(id(term))
            stack.extend(reversed(term.operands))


def _refuse_cycles(defined: Mapping[Hashable, Definition], uses: Mapping[Hashable, list[Reference]]) -> None:
    try:
        TopologicalSorter({name: [use.name for use in uses[name] if use.name in defined] for name in uses}).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        shown = cycle if len(cycle) <= 12 else [*cycle[:9], "...", *cycle[-2:]]
        raise InputError(
            f"The gate {cycle[0]!r}{_at(defined[cycle[0]].where)} depends on itself, through the cycle "
            f"{' -> '.join(map(label, shown))}."
        ) from None


def _choose_top(
    defined: Mapping[Hashable, Definition], uses: Mapping[Hashable, list[Reference]], top: Hashable
) -> Definition:
    if top is not None:
        if found := [each for name, each in defined.items() if name is not None and label(name) == label(top)]:
            return found[0]
        raise StructureError(f"There is no gate {top!r}.{suggest(top, [name for name in defined if name is not None])}")
    used = dict.fromkeys(use.name for references in uses.values() for use in references)
    tops = [each for name, each in defined.items() if name not in used]
    tops = [each for each in tops if uses[each.name] or each.name is None] or tops  # A constant is a house event.
    if len(tops) == 1:
        return tops[0]
    if not tops:
        raise StructureError("There is no gate, so there is no top event.")
    listed = [("the expression" if each.name is None else repr(each.name)) + _at(each.where) for each in tops[:20]]
    leaves = [label(name) for name in used if name not in defined]
    slips = [(near, each.name) for each in tops[:20] for near in get_close_matches(label(each.name), leaves, 1, 0.8)]
    raise InputError(
        f"There are {len(tops)} possible tops, which nothing else uses: {'; '.join(listed)}{'; ...' * (len(tops) > 20)}"
        ". Choose one with top= (--gate NAME)." + "".join(f" Is {a!r} a misspelling of {b!r}?" for a, b in slips[:1])
    )


class _Compiler:
    """Each gate is true when its term is, or on the failure side when its term is false."""

    def __init__(self, defined: Mapping[Hashable, Definition], side: int) -> None:
        self.builder = GateBuilder()
        self._defined = defined
        self._side = side

    def compile(self, top: Definition) -> int:
        # By identity, as comparing terms would walk their shared parts again and again.
        places: dict[int, int] = {}
        stack: list[tuple[Definition | Term | Reference, Definition, bool]] = [(top, top, False)]
        while stack:
            item, within, expanded = stack.pop()
            if id(item) in places:
                continue
            if isinstance(item, Reference) and item.name not in self._defined:
                places[id(item)] = self.builder.component(item.name)
                continue
            parts: Sequence[Definition | Term | Reference]
            if isinstance(item, Reference):
                parts = [self._defined[item.name]]
            else:
                parts, within = ([item.term], item) if isinstance(item, Definition) else (item.operands, within)
            if not expanded:
                stack += [(item, within, True), *((part, within, False) for part in reversed(parts))]
                continue
            operands = [places[id(part)] for part in parts]
            if isinstance(item, Term):
                places[id(item)] = self._connect(item, operands, within)
            else:
                places[id(item)] = self._name(item, operands[0]) if isinstance(item, Definition) else operands[0]
        return places[id(top)]

    def _name(self, definition: Definition, place: int) -> int:
        gates = self.builder.gates
        if definition.name is not None:
            if gates[place].kind is Is.COMPONENT or gates[place].name:
                place = self._at_least(1, [place])
            gates[place] = gates[place]._replace(name=label(definition.name), label=definition.label)
        return place

    def _connect(self, term: Term, operands: list[int], within: Definition) -> int:
        connective, count = term.connective, len(operands)
        wrong = _OPERANDS.get(connective, count) != count or not 0 <= term.least <= count
        if wrong or (connective == "cardinality" and term.most < term.least):
            raise InputError(
                f"The {connective} in {within.name!r}{_at(within.where)} "
                + (f"asks for {term.least} out of {count}." if term.least else f"cannot have {count} operands.")
            )
        needed = {"and": count, "nand": count, "true": 0, "or": 1, "nor": 1, "false": 1, "atleast": term.least}
        if connective in needed:
            gate = self._at_least(needed[connective], operands)
            return self._not(gate) if connective in ("nand", "nor") else gate
        if connective == "not":
            return self._not(operands[0])
        if connective == "imply":
            return self._at_least(1, [self._not(operands[0]), operands[1]])
        if connective == "cardinality":
            enough = self._at_least(term.least, operands)
            if term.most >= count:
                return enough
            return self._at_least(2, [enough, self._not(self._at_least(term.most + 1, operands))])
        if connective not in ("xor", "iff"):
            raise InputError(f"Unknown connective {connective!r} in {within.name!r}{_at(within.where)}.")
        parity = self.builder.add(Gate(Is.XOR, tuple(operands), side=self._side))
        # Negating an even number of operands keeps their parity, so the dual must negate the result.
        return self._not(parity) if (connective == "iff") != (self._side == FAILS and count % 2 == 0) else parity

    def _at_least(self, needed: int, operands: list[int]) -> int:
        needed = len(operands) - needed + 1 if self._side == FAILS else needed
        return self.builder.add(Gate(Is.AT_LEAST, tuple(operands), needed, side=self._side))

    def _not(self, operand: int) -> int:
        return self.builder.add(Gate(Is.NOT, (operand,), side=self._side))
