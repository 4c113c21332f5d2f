"""Values that are given beside a file, and take the place of its own."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from symrel.expression import FAILS
from symrel.model.components import Attributes, Component
from symrel.model.network import links_have_values, listed_nodes
from symrel.model.values import has_law, has_value, overridden, says_it_fails
from symrel.phrases import listing
from symrel.reading.component_table import NamedValues
from symrel.reading.parts import KINDS, Content, Graph, Part, Parts, list_nodes
from symrel.systems import System

_PROBABILITY = {"p", "q"}
P_OF_EVENTS = "-p is the probability that an event does NOT happen; -q is that it happens"
_SYMBOL = {"symbol", "symbol_of"}


@dataclass(frozen=True)
class Overrides:
    """Values for `every` component, for all `nodes`, for those that are left with none, and for some by name.

    The more particular wins: a name over a component table, that over a value for all, and that over the file.
    """

    every: Attributes
    nodes: Attributes
    default: Attributes
    named: Sequence[NamedValues]
    time_unit: str
    # At a time, a probability for all is only for those that have no law.
    is_timed: bool

    def apply(self, content: Content, table: Sequence[NamedValues], failing: str | None, notes: list[str]) -> Content:
        """A new system, or the graph changed in place. It has the rows of `table` already.

        `failing` is None unless the user has said what fails.
        """
        if not (self.every or self.nodes or self.default or self.named or self.time_unit):
            return content
        parts = Parts(content)
        own = self._own_values(parts, table, failing, notes)
        failing_nodes = set()
        if not isinstance(content, System):
            list_nodes(content, [part.name for part in own if part.kind == "node" and says_it_fails(own[part])])
            failing_nodes = set(content if failing in ("nodes", "both") else () if failing else listed_nodes(content))
        given, gaps, valued_symbols = {}, {}, set()
        for part, holders in parts.attributes.items():
            old = holders[0] if len(holders) == 1 else max(holders, key=has_value)  # links may share a name
            fails = part.name in failing_nodes if part.kind == "node" else (part.kind, failing) != ("link", "nodes")
            shared = self._shared_values(part, fails, failing)
            is_changing = bool(shared) and has_law(Component(part.name, part.kind, attributes=old))
            if own[part] and has_value(own[part]):
                shared = _without(shared, _PROBABILITY)
            elif part.kind == "group" and has_value(old):
                shared = {}
            elif self.is_timed and "p" in shared and is_changing:
                shared = _without(shared, _PROBABILITY)
                notes.append("at a time, the probability for all components is used only where there is no rate")
            elif has_value(shared) and "states" not in old and (is_changing or ("p" in shared and has_value(old))):
                notes.append("the value for all components takes the place of the file's own")
            given[part] = overridden(shared, own[part]) if own[part] else dict(shared)
            if not self.default:
                continue
            if has_value(merged := {**old, **given[part]}):
                valued_symbols.add(merged.get("symbol", part))
            elif fails:
                gaps[part] = merged.get("symbol")
        for part in (unfilled := [part for part, symbol in gaps.items() if symbol not in valued_symbols]):
            given[part] |= self.default
        if self.default and not unfilled:
            notes.append("--default-p has no effect, since no value is missing")
        if has_value(self.every) and any(has_value(row.values) for row in table):
            notes.append("the value for all components is used only where the component table has none")
        return parts.give(content, {part: each for part, each in given.items() if each}, self.time_unit, exact=True)

    def _own_values(
        self, parts: Parts, table: Sequence[NamedValues], failing: str | None, notes: list[str]
    ) -> dict[Part, Attributes]:
        """What the table and the options say about each part by name."""
        own: dict[Part, Attributes] = defaultdict(dict)
        usual = ("node", "link", "group") if failing == "nodes" else KINDS
        for name, values, kinds in table:
            for part in parts.find(name, kinds, values["where"], notes):
                own[part] = _without(values, {"where", "srlg"})
        # Symbols come first, since a name may be a symbol, which stands for all that have it.
        for part, (attributes, *_) in parts.attributes.items() if "symbol" in self.every else ():
            if part.kind in (usual[0], "component") and "symbol" not in own[part]:
                attributes.update(_only_symbol(self.every))
        for name, values, _ in sorted(self.named, key=lambda each: "symbol" not in each.values):
            for part in parts.find(name, usual, values["where"], notes):
                attributes, given = parts.attributes[part][0], _without(values, {"where"})
                if "symbol" in given:
                    attributes.pop("symbol_of", None)
                    attributes.update(_only_symbol(given))
                elif "p" in given and not parts.matches(name, usual):
                    # R=0.9 is the value of the symbol R, whichever outcome the symbol and the flag stand for.
                    is_failure = attributes.get("symbol_of") == "q" or parts.side == FAILS
                    if is_failure != values["where"].startswith("-q"):
                        given = {**given, "p": 1 - given["p"]}
                elif "p" in given and parts.side == FAILS and values["where"].startswith("-p"):
                    notes.append(P_OF_EVENTS)
                own[part] = overridden(own[part], given)
        return own

    def _shared_values(self, part: Part, fails: bool, failing: str | None) -> Attributes:
        if part.kind == "group":
            return _without(self.every, _SYMBOL)
        if part.kind != "node":
            return self.every if fails else {}
        if failing == "nodes":
            return overridden(self.every, self.nodes)
        # A Weibull law for all is that of failing nodes too.
        return {name: self.every[name] for name in ("shape", "scale") if fails and name in self.every} | {**self.nodes}


def _only_symbol(values: Attributes) -> Attributes:
    return {name: values[name] for name in _SYMBOL & values.keys()}


def _without(values: Attributes, names: set[str]) -> Attributes:
    return {name: value for name, value in values.items() if name not in names}


def settle_failing(graph: Graph, failing: str | None, notes: list[str]) -> tuple[str, list[str]]:
    """What fails, and the nodes that never do.

    Unless the user has said, nodes fail once a table of their own or an option has given them values. Links then fail
    only if they have values too.
    """
    links_fail = links_have_values(graph)
    if failing == "nodes" and links_fail:
        notes.append("the links' probabilities are unused, as only nodes fail; --failing both uses them")
    if failing or not (nodes := listed_nodes(graph)):
        return failing or "links", []
    links = "and so can the links" if links_fail else "but not the links, which have none"
    notes.append(
        f"the nodes that have values can fail ({listing([node for node in graph if node in nodes], 3)}), {links}"
    )
    return "both" if links_fail else "nodes", [node for node in graph if node not in nodes]
